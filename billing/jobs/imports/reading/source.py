"""A file to load, and how its bytes become text."""

import codecs
import re
from collections.abc import Callable
from functools import cached_property
from pathlib import Path
from typing import TextIO

from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Problems

HEAD_BYTES = 64 * 1024
BLOCK_BYTES = 4 * 1024 * 1024
# Longest first: UTF-32's mark begins with UTF-16's.
BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# What Excel writes on Windows, on an old Mac, and as "MS-DOS CSV".
CODE_PAGES = ("cp1252", "mac_roman", "cp850")


class Source:
    """One file, with the faults and notes that are found in it."""

    def __init__(self, path: Path, name: str, report: Callable[[int, int], None]) -> None:
        self.path, self.name, self.report = path, name, report
        self.problems = Problems(name)
        self.notes: list[str] = []
        # The services that the content turns out to belong to, where its format does not say.
        self.services: set[str] = set()

    @cached_property
    def head(self) -> bytes:
        with self.path.open("rb") as file:
            return file.read(HEAD_BYTES)

    @cached_property
    def encoding(self) -> str:
        for mark, encoding in BYTE_ORDER_MARKS:
            if self.head.startswith(mark):
                return encoding
        if self.head.count(0) > len(self.head) // 3:
            return "utf-16-be" if self.head[0] == 0 else "utf-16-le"
        decoder = codecs.getincrementaldecoder("utf-8")()
        with self.path.open("rb") as file:
            lines, has_utf8 = 1, False
            while True:
                block = file.read(BLOCK_BYTES)
                try:
                    has_utf8 |= not decoder.decode(block, final=not block).isascii()
                except UnicodeDecodeError as error:
                    line = lines + error.object.count(b"\n", 0, error.start)
                    return self._code_page(error.object, has_utf8, line)
                if not block:
                    return "utf-8"
                lines += block.count(b"\n")

    def _code_page(self, block: bytes, has_utf8: bool, line: int) -> str:
        if has_utf8 or re.search(b"\xc3[\xa6\xb8\xa5\x86\x98\x85]", block):
            self.problems.refuse(
                _("The file mixes UTF-8 with another encoding. Save it again as UTF-8."), line=line
            )

        def norwegian_letters(encoding: str) -> int:
            return len(re.findall("[æøåÆØÅéáäöü]", block.decode(encoding, "replace")))

        return max(CODE_PAGES, key=norwegian_letters)

    @cached_property
    def head_text(self) -> str:
        """The beginning of the file as text, or nothing if the file is not text."""
        if self.head.startswith((b"PK", b"%PDF", b"\xd0\xcf\x11\xe0", b"\x1f\x8b", b"\x89PNG")):
            return ""
        text = self.head.decode(self.encoding, "replace").lstrip("\ufeff")
        return "" if "\0" in text else text

    def note_once(self, note: str) -> None:
        if note not in self.notes:
            self.notes.append(note)

    def open_text(self) -> TextIO:
        return self.path.open(encoding=self.encoding, newline="")

    def require_at_most(self, megabytes: int) -> None:
        if self.path.stat().st_size > megabytes * 1024**2:
            self.problems.refuse(
                _("A file of this kind may be at most %(size)s MB. Split it.") % {"size": megabytes}
            )

    def text(self, *, megabytes: int) -> str:
        self.require_at_most(megabytes)
        with self.open_text() as file:
            return file.read().lstrip("\ufeff")
