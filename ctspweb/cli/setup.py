"""`ctsp setup`"""

import argparse

import django
from django.db import DatabaseError

from ctspweb.cli.console import BadInput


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


def first_account_link() -> str | None:
    from ctspweb.accounts.models import User
    from ctspweb.accounts.setup_code import setup_link

    return None if User.objects.exists() else setup_link()
