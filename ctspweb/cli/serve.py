"""`ctsp serve`"""

import argparse

from ctspweb.cli.console import say, whole_number
from ctspweb.cli.setup import first_account_link
from ctspweb.datadir import data_dir
from ctspweb.serving.service import running_service


def add_port(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--port",
        type=whole_number(0, 65535),
        default=8000,
        metavar="P",
        help="default 8000; 0 takes a free one",
    )


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)
    parser.add_argument("--host", default="127.0.0.1", help="the address to listen on; default 127.0.0.1")


def run(args: argparse.Namespace) -> None:
    with running_service(args.host, args.port) as service:
        print(f"Serving {service.url}/ from {data_dir()}. Ctrl-C stops it.", flush=True)
        if link := first_account_link():
            say(f"Make the first account at {link}")
        service.run_forever()
