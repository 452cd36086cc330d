"""`ctsp restore`"""

import argparse
import os
from pathlib import Path

import django

from ctspweb.cli.backup import contents, explaining
from ctspweb.cli.console import say
from ctspweb.datadir import data_dir
from ctspweb.serving.service import sole_use_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help="an archive that `ctsp backup` wrote")
    parser.add_argument("--replace", action="store_true", help="delete all that this install holds")
    parser.add_argument(
        "--lose-secrets", action="store_true", help="go on even if no key at hand opens the stored secrets"
    )


def run(args: argparse.Namespace) -> None:
    django.setup()
    from ctspweb.backups.restoring import restore_backup
    from ctspweb.fields import cipher_key

    with sole_use_of(data_dir()), explaining(args.file):
        restored = restore_backup(args.file, replace=args.replace, lose_secrets=args.lose_secrets)
    manifest = restored.manifest
    if restored.unreadable_secrets:
        say(f"Warning: {restored.unreadable_secrets:,} of the stored secrets must be entered again.")
    if manifest.key not in ("", cipher_key()):
        source = "CTSP_SECRET_KEY" if os.environ.get("CTSP_SECRET_KEY") else data_dir() / "secret-key"
        say(f"This install has another secret key, in {source}. Stored secrets now need that one,")
        say("so run the service with it. Everyone signs in again.")
    say(f"Restored {contents(manifest)}, as of {manifest.made_at}.")
