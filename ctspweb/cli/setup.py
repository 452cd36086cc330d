"""`ctsp setup`"""

import argparse
import os

import django
from django.db import DatabaseError

from ctspweb.cli.console import BadInput, say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """It has none."""


def run(args: argparse.Namespace) -> None:
    django.setup()
    try:
        link = first_account_link()
    except DatabaseError as error:
        raise BadInput(f"the database is not ready: {error}. Start the server first.") from error
    if link is None:
        raise BadInput("the first account exists already. `ctsp changepassword USERNAME` sets its password.")
    print(link)
    if not os.environ.get("CTSP_BASE_URL"):
        say("CTSP_BASE_URL is not set. If the server is at another address or port, put that in the link.")


def first_account_link() -> str | None:
    from ctspweb.accounts.models import User
    from ctspweb.accounts.setup_code import setup_link

    return None if User.objects.exists() else setup_link()
