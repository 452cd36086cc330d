"""Runs one part of the service in the foreground, for a container or systemd to look after."""

import os
from collections.abc import Sequence
from contextlib import suppress

from ctspweb import datadir
from ctspweb.cli.console import BadInput
from ctspweb.serving.children import share_environment
from ctspweb.serving.priority import give_way
from ctspweb.serving.supervisor import Child, ChildFailed, Supervisor


def run_alone(parts: Sequence[Child]) -> None:
    """A single part takes this process's place, and so gets its signals."""
    _check_what_is_shared()
    share_environment()
    if len(parts) == 1:
        (part,) = parts
        for descriptor in part.pass_fds:
            os.set_inheritable(descriptor, True)
        give_way(part.niceness)
        os.execve(part.command[0], list(part.command), {**os.environ, **part.environment})
    try:
        with suppress(KeyboardInterrupt), Supervisor() as supervisor:
            for part in parts:
                supervisor.start(part)
            supervisor.run_forever()
    except ChildFailed as error:
        raise SystemExit(f"ctsp: {error}") from error


def _check_what_is_shared() -> None:
    if datadir.key_may_differ():
        raise BadInput(
            "CTSP_SECRET_KEY is not set, and every process must have the same one. Use the `secret-key` "
            "file of the data folder that served this database, or for a new one `openssl rand -hex 32`."
        )
    if not os.environ.get("CTSP_BROKER_URL") and not datadir.broker_socket().exists():
        raise BadInput(
            "CTSP_BROKER_URL is not set, and no `ctsp serve` runs its broker in this data folder. "
            "Name a Redis or Valkey, as redis://host:6379/0."
        )
