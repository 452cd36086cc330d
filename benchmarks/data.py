"""The folder of third-party problems and road maps."""

import os
from pathlib import Path


def data_folder() -> Path:
    """`CTSP_TEST_DATA` names it, or the folder above it. It may well not exist."""
    root = Path(os.environ.get("CTSP_TEST_DATA", "."))
    return root / "data" if (root / "data").is_dir() else root
