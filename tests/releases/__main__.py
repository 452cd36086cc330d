"""`python -m tests.releases [FILE]` backs up a filled database, by default as this release's fixture."""

import argparse
import os
import pickle
import sys
from pathlib import Path

import django

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("file", nargs="?", type=Path)
parser.add_argument("--contents", type=Path, help="also pickle every row and file here, to compare with")
args = parser.parse_args()
os.environ.update(DJANGO_SETTINGS_MODULE="tests.settings", CTSP_TEST_DATABASE_URL="")
django.setup()

from django.core.management import call_command  # noqa: E402

from ctspweb.backups.archive import release  # noqa: E402
from ctspweb.cli import main  # noqa: E402
from tests.releases.contents import contents  # noqa: E402
from tests.releases.filling import fill  # noqa: E402

call_command("migrate", verbosity=0, skip_checks=True)
fill()
stored = contents()
if empty := [name for name, rows in stored.items() if not rows]:
    sys.exit(f"Add rows of these in tests/releases/filling.py: {', '.join(empty)}")
if args.contents:
    args.contents.write_bytes(pickle.dumps(stored))
sys.exit(main(["backup", str(args.file or Path(__file__).with_name(f"{release()}.zip"))]))
