"""`ctsp compile`"""

import argparse

import routing
from solvers import KIND_NAMES, get_kind


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--all",
        action="store_true",
        help="every kind and method and the road router, not only carpool's auto",
    )


def run(args: argparse.Namespace) -> None:
    for kind in map(get_kind, KIND_NAMES if args.all else ["carpool"]):
        for name in kind.methods if args.all else ["auto"]:
            kind.method(name).compile()
    if args.all:
        routing.compile_kernels()
