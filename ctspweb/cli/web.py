"""`ctsp web`"""

import argparse

from ctspweb.cli import serve
from ctspweb.cli.console import whole_number
from ctspweb.serving import children
from ctspweb.serving.alone import run_alone
from ctspweb.serving.service import listen


def add_arguments(parser: argparse.ArgumentParser) -> None:
    serve.add_arguments(parser)
    for flag, default, meaning in (
        ("--processes", children.WEB_PROCESSES, "about one a core"),
        ("--threads", children.WEB_THREADS, "of each process"),
    ):
        parser.add_argument(
            flag, type=whole_number(1, 64), default=default, metavar="N", help=f"{meaning}; default {default}"
        )


def run(args: argparse.Namespace) -> None:
    with listen(args.host, args.port) as listener:
        run_alone([children.web(listener, processes=args.processes, threads=args.threads)])
