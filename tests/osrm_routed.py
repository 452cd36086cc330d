"""The real `osrm-routed`, from CTSP_TEST_OSRM or the path, with its other programs beside it."""

import os
import shutil
import socket
import subprocess
import time
from contextlib import contextmanager, suppress
from pathlib import Path

import pytest

from routing._osrm._router import _connect


def require_osrm():
    routed = shutil.which(os.environ.get("CTSP_TEST_OSRM", "osrm-routed"))
    if routed is None:
        pytest.skip("osrm-routed is not installed")
    return Path(routed).resolve()


def _program(name):
    return require_osrm().with_name(name)


def prepare(extract, *options):
    """Returns the dataset's name."""
    share = _program("osrm-extract").parents[1] / "share"
    profiles = [share / "profiles/car.lua", share / "osrm/profiles/car.lua", Path("/opt/car.lua")]
    profile, dataset = next(filter(Path.exists, profiles)), extract.with_suffix(".osrm")
    for name, *arguments in (("extract", "-p", profile, *options, extract), ("contract", dataset)):
        subprocess.run([_program(f"osrm-{name}"), "-l", "ERROR", *arguments], check=True)
    return dataset


@contextmanager
def routed(dataset, *options):
    """Yields its address."""
    _connect.cache_clear()
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [_program("osrm-routed"), "-l", "ERROR", "-i", "127.0.0.1", "-p", str(port), *options, dataset]
    with subprocess.Popen(command) as process:
        try:
            while not _listens(port):
                assert process.poll() is None, "osrm-routed has stopped"
                time.sleep(0.02)
            yield f"http://127.0.0.1:{port}"
        finally:
            process.kill()


def _listens(port):
    with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
        return True
    return False
