"""`ctsp demo`"""

import argparse
import os
from pathlib import Path

from ctspweb.cli.console import say, whole_number
from ctspweb.cli.serve import add_port
from ctspweb.datadir import default_data_dir
from ctspweb.serving.service import running_service


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_port(parser)
    parser.add_argument(
        "--commuters", type=whole_number(2, 10_000), default=600, metavar="N", help="default 600"
    )
    parser.add_argument(
        "--roads", type=Path, metavar="EXTRACT", help="real streets, in place of a made-up town"
    )
    parser.add_argument(
        "--time-limit",
        type=whole_number(1, 3600),
        default=15,
        metavar="S",
        help="of the first plan; default 15",
    )
    parser.add_argument(
        "--no-extras",
        action="store_true",
        help="leave out the past days, the other kinds of plan and the studies",
    )


def run(args: argparse.Namespace) -> None:
    if args.roads:
        args.roads.open("rb").close()
    if not os.environ.get("CTSP_DATA_DIR"):
        os.environ["CTSP_DATA_DIR"] = str(default_data_dir("ctsp-demo"))
    say("Starting the database, the broker, the workers and the web server")
    with running_service("127.0.0.1", args.port) as service:
        from ctspweb.demo.tour import run_demo  # Needs Django to be set up.

        run_demo(service, args.commuters, args.roads, args.time_limit, extras=not args.no_extras)
        service.run_forever()
