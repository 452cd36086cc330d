"""`ctsp worker`"""

import argparse

from ctspweb.cli.console import whole_number
from ctspweb.serving import children
from ctspweb.serving.alone import run_alone
from ctspweb.serving.children import QUEUE_THREADS


def _queues(text: str) -> list[str]:
    names = list(dict.fromkeys(name.strip() for name in text.split(",")))
    if unknown := [name for name in names if name not in QUEUE_THREADS]:
        raise argparse.ArgumentTypeError(f"there is no queue {unknown[0]!r}; try {', '.join(QUEUE_THREADS)}")
    return names


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--queues",
        type=_queues,
        default=list(QUEUE_THREADS),
        metavar="Q,...",
        help=f"default {','.join(QUEUE_THREADS)}",
    )
    usual = ", ".join(f"{threads} for {queue}" for queue, threads in QUEUE_THREADS.items())
    parser.add_argument(
        "--threads", type=whole_number(1, 64), metavar="N", help=f"tasks at once in a queue; default {usual}"
    )


def run(args: argparse.Namespace) -> None:
    run_alone([children.worker(queue, args.threads) for queue in args.queues])
