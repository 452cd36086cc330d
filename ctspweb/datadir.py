"""The data folder, which holds all state. Needs no Django."""

import hashlib
import os
import secrets
import tempfile
from pathlib import Path

_PACKAGE = Path(__file__).resolve().parent
# A unix socket's path holds 104 bytes on macOS and 108 on Linux.
_LONGEST_SOCKET_PATH = 100


def default_data_dir(name: str = "ctsp") -> Path:
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share") / name


def data_dir() -> Path:
    folder = Path(os.environ.get("CTSP_DATA_DIR") or default_data_dir()).expanduser().resolve()
    folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    return folder


def road_cache_dir() -> Path:
    folder = data_dir() / "cache" / "roads"
    folder.mkdir(parents=True, exist_ok=True)
    return folder


def place_kernel_cache() -> None:
    """numba caches beside the source, which a read-only install does not allow."""
    if not os.access(_PACKAGE, os.W_OK):
        os.environ.setdefault("NUMBA_CACHE_DIR", str(data_dir() / "cache" / "kernels"))


def broker_socket() -> Path:
    socket = data_dir() / "broker" / "socket"
    if len(os.fsencode(socket)) <= _LONGEST_SOCKET_PATH and str(socket).isascii():
        return socket
    # Salted with the secret, so that no other account on the machine can claim the name first.
    name = hashlib.sha256(f"{secret_key()}{socket}".encode()).hexdigest()[:16]
    return Path(tempfile.gettempdir()) / f"ctsp-{name}" / "socket"


def write_private(path: Path, text: str, *, replace: bool = True) -> None:
    """Write a file that only its owner can read, and that appears whole or not at all."""
    with tempfile.NamedTemporaryFile("w", dir=path.parent, encoding="utf-8", delete=False) as draft:
        draft.write(text)
    try:
        (os.replace if replace else os.link)(draft.name, path)
    except FileExistsError:
        pass
    finally:
        Path(draft.name).unlink(missing_ok=True)


def secret_key() -> str:
    """This install's own key, drawn on first use."""
    path = data_dir() / "secret-key"
    if not path.exists():
        write_private(path, secrets.token_urlsafe(50), replace=False)
    return path.read_text(encoding="utf-8").strip()


def key_may_differ() -> bool:
    """Whether the key is this folder's own, though processes elsewhere can reach the database or broker."""
    shared = os.environ.get("DATABASE_URL") or os.environ.get("CTSP_BROKER_URL")
    return bool(shared) and not os.environ.get("CTSP_SECRET_KEY")
