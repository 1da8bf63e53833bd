"""Reading settings from the environment, and the data folder with its keys."""

import os
import secrets
import tempfile
from contextlib import suppress
from pathlib import Path

from django.core.exceptions import ImproperlyConfigured
from platformdirs import user_data_path

PREFIX = "KUNDEPORTAL_"
DEMO_MARK = "made-up-data"


def text(name: str, default: str = "") -> str:
    return os.environ.get(PREFIX + name, "").strip() or default


def words(name: str, default: str = "") -> list[str]:
    return text(name, default).replace(",", " ").split()


def number(name: str, default: int, *, lowest: int = 0, highest: int = 10**6) -> int:
    value = text(name, str(default))
    if not (value.isascii() and value.isdigit() and lowest <= int(value) <= highest):
        raise ImproperlyConfigured(
            f"{PREFIX}{name} must be a whole number from {lowest} to {highest}, not {value!r}."
        )
    return int(value)


def choice(name: str, default: str, *others: str) -> str:
    value = text(name, default).lower()
    if value not in (default, *others):
        allowed = ", ".join(filter(None, (default, *others)))
        raise ImproperlyConfigured(f"{PREFIX}{name} must be one of {allowed}, not {value!r}.")
    return value


def flag(name: str, *, default: bool = False) -> bool:
    yes, no = ("1", "true", "yes", "on"), ("0", "false", "no", "off")
    return choice(name, "1" if default else "0", *yes, *no) in yes


def data_dir() -> Path:
    # Root's home is closed to the system user that the embedded database runs as.
    default = "/var/lib/kundeportal" if os.geteuid() == 0 else str(user_data_path("kundeportal"))
    folder = Path(text("DATA_DIR", default)).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        private_dir(folder / "keys")
    except OSError as error:
        raise ImproperlyConfigured(
            f"The data folder {folder} cannot be used: {error.strerror}. Set {PREFIX}DATA_DIR."
        ) from None
    return folder


def private_dir(folder: Path) -> Path:
    folder.mkdir(mode=0o700, exist_ok=True)
    return folder


def stored_key(folder: Path, name: str) -> str:
    """A random key, made the first time it is asked for."""
    path = folder / "keys" / name
    if not path.exists():
        with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
            draft.write(secrets.token_urlsafe(48))
            draft.flush()
            os.fsync(draft.fileno())
            # A link fails if another process was first, and never shows half a key.
            with suppress(FileExistsError):
                os.link(draft.name, path)
    return path.read_text().strip()


def enter_demo_folder() -> None:
    folder = data_dir()
    if not (folder / DEMO_MARK).exists():
        folder = private_dir(folder / "demo")
        (folder / DEMO_MARK).write_text("Everything in this data folder is made up.\n")
    os.environ[PREFIX + "DATA_DIR"] = str(folder)
