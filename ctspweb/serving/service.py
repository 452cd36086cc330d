"""Brings the service up in order, and down again."""

import fcntl
import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import django
from django.core.management import call_command
from django.db import OperationalError

from ctspweb.cli.console import BadInput, say
from ctspweb.datadir import data_dir, key_may_differ
from ctspweb.serving import children
from ctspweb.serving.checks import OWN_KEY
from ctspweb.serving.supervisor import Child, ChildFailed, Supervisor


@dataclass(frozen=True)
class Service:
    url: str
    supervisor: Supervisor
    compiler: Child

    def run_forever(self) -> None:
        self.supervisor.run_forever()


@contextmanager
def running_service(host: str, port: int) -> Iterator[Service]:
    """Django is set up and migrated inside the block. Ctrl-C leaves it quietly."""
    with sole_use_of(data_dir()), listen(host, port) as listener:
        url = _set_environment(host, listener.getsockname()[1])
        try:
            with Supervisor(data_dir() / "logs") as supervisor:
                yield Service(url, supervisor, _start(supervisor, listener))
        except KeyboardInterrupt:
            say("Stopped.")
        except ChildFailed as error:
            raise SystemExit(f"ctsp: {error}") from error


def _start(supervisor: Supervisor, listener: socket.socket) -> Child:
    if key_may_differ():
        say(OWN_KEY)
    if not os.environ.get("CTSP_BROKER_URL"):
        supervisor.start(children.broker())
    compiler = supervisor.start(children.compiler())
    django.setup()
    try:
        call_command("migrate", verbosity=0, skip_checks=True)
    except OperationalError as error:
        raise BadInput(f"the database cannot be used: {error}") from error
    supervisor.start(children.web(listener, grace_seconds=2))
    for queue in children.QUEUE_THREADS:
        supervisor.start(children.worker(queue))
    supervisor.start(children.scheduler())
    return compiler


def _set_environment(host: str, port: int) -> str:
    """Children inherit this. Returns the address to show."""
    shown = "127.0.0.1" if host in ("0.0.0.0", "::") else f"[{host}]" if ":" in host else host
    children.share_environment()
    return os.environ.setdefault("CTSP_BASE_URL", f"http://{shown}:{port}")


def listen(host: str, port: int) -> socket.socket:
    try:
        return socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
        raise BadInput(f"cannot listen on {host}, port {port}: {cause}. Try another --port.") from error


@contextmanager
def sole_use_of(folder: Path) -> Iterator[None]:
    with (folder / "serve.lock").open("w") as lock:
        try:
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError as error:
            raise BadInput(f"{folder} is in use by another server. Stop it, or set CTSP_DATA_DIR.") from error
        yield
