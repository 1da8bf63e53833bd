"""A zip of many files."""

import shutil
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from uuid import uuid4

from django.utils.translation import gettext as _

from billing.jobs.imports.reading.sheets import is_workbook
from billing.jobs.imports.reading.source import Source

MOST_FILES = 250_000
MOST_UNPACKED_GB = 64
MOST_LEVELS = 3
# Meter values in XML pack to about a sixtieth.
MOST_PACKED = 300
ALWAYS_ALLOWED_BYTES = 50 * 1024**2
LITTER = ("__MACOSX/", "/.", "/Thumbs.db", "/desktop.ini", "/~$")


@dataclass
class Budget:
    """What is left for an archive and those within it."""

    files: int
    size: int


def is_archive(source: Source) -> bool:
    return source.head.startswith((b"PK\x03\x04", b"PK\x05\x06")) and not is_workbook(source)


def unpack(
    source: Source, folder: Path, budget: Budget | None = None, level: int = 1
) -> Iterator[tuple[Path, str]]:
    """Each file's place in the folder, and its name. The names in the zip never become paths."""
    most = min(
        MOST_UNPACKED_GB * 1024**3, MOST_PACKED * source.path.stat().st_size + ALWAYS_ALLOWED_BYTES
    )
    budget = budget or Budget(MOST_FILES, most)
    if level > MOST_LEVELS:
        source.problems.refuse(
            _("Zip files may lie at most %(count)s deep.") % {"count": MOST_LEVELS}
        )
    try:
        with zipfile.ZipFile(source.path) as archive:
            members = [member for member in archive.infolist() if _is_wanted(member)]
            _spend(source, budget, members)
            for member in sorted(members, key=lambda member: member.filename):
                path, name = folder / uuid4().hex, f"{source.name}/{member.filename}"
                with archive.open(member) as packed, path.open("xb") as file:
                    shutil.copyfileobj(packed, file)
                inner = Source(path, name, source.report)
                yield from (
                    unpack(inner, folder, budget, level + 1)
                    if is_archive(inner)
                    else [(path, name)]
                )
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError, ValueError):
        source.problems.refuse(
            _("The zip file is damaged, has a password, or is packed in an unknown way.")
        )


def _is_wanted(member: zipfile.ZipInfo) -> bool:
    path = f"/{member.filename}".replace("/./", "/")
    return not member.is_dir() and not any(litter in path for litter in LITTER)


def _spend(source: Source, budget: Budget, members: list[zipfile.ZipInfo]) -> None:
    budget.files -= len(members)
    budget.size -= sum(member.file_size for member in members)
    if budget.files < 0 or budget.size < 0:
        cause = _(
            "A zip may hold %(files)s files, and unpack to %(size)s GB or %(times)s times its size."
        )
        source.problems.refuse(
            cause % {"files": MOST_FILES, "size": MOST_UNPACKED_GB, "times": MOST_PACKED}
        )
