"""`ctsp scheduler`"""

import argparse

from ctspweb.serving import children
from ctspweb.serving.alone import run_alone


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> None:
    run_alone([children.scheduler()])
