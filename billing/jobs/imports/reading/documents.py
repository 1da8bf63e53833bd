"""Reading JSON and XML safely."""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from typing import Any, NoReturn, TypeAlias, TypeVar

from django.utils.translation import gettext as _
from lxml import etree

from billing.jobs.imports.reading.source import Source

T = TypeVar("T")
# The stubs for lxml have the wrong types for an element's line and for a parser's events.
Element: TypeAlias = Any
JSON_MEGABYTES = 300
_PROLOGUE = re.compile(r"\s*(?:<\?.*?\?>\s*|<!--.*?-->\s*)*", re.DOTALL)


def json_of(source: Source) -> Any:
    """Parse a file as JSON, with decimals for floats. Read the result within `shaped_as`."""
    try:
        return json.loads(source.text(megabytes=JSON_MEGABYTES), parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        source.problems.refuse(
            _("This is not valid JSON, or it is nested too deeply."),
            line=getattr(error, "lineno", 0),
        )


@contextmanager
def shaped_as(source: Source, publisher: str) -> Iterator[None]:
    """Refuse the file if its JSON lacks a key, or has the wrong kind of value under one."""
    try:
        yield
    except ValueError as error:
        source.problems.refuse(error)
    except (KeyError, TypeError, AttributeError) as error:
        key = f" ({error})" if isinstance(error, KeyError) else ""
        source.problems.refuse(
            _("It is not laid out as %(name)s does it.") % {"name": publisher} + key
        )


def xml_root(source: Source) -> str:
    """The root element's name without its prefix, or nothing if the file is not XML."""
    prologue = _PROLOGUE.match(source.head_text)
    text = source.head_text[prologue.end() if prologue else 0 :]
    if text.startswith("<!DOCTYPE"):
        source.problems.refuse(_("XML with a document type or entities is not accepted."))
    root = re.match(r"<(?:[\w.-]+:)?([\w.-]+)", text)
    return root[1] if root else ""


class XmlNode:
    """An XML element that is searched without namespaces, and knows its line."""

    def __init__(self, source: Source, element: Element) -> None:
        self.source, self.element = source, element
        self.name: str = element.tag.rpartition("}")[2]
        self.line: int = element.sourceline or 0

    def refuse(self, cause: object) -> NoReturn:
        self.source.problems.refuse(f"{self.name}: {cause}", line=self.line)

    def all(self, path: str) -> list["XmlNode"]:
        found = self.element.iterfind("/".join(f"{{*}}{step}" for step in path.split("/")))
        return [XmlNode(self.source, element) for element in found]

    def first(self, *paths: str) -> "XmlNode | None":
        return next((node for path in paths for node in self.all(path)), None)

    def one(self, *paths: str) -> "XmlNode":
        return self.first(*paths) or self.refuse(_("“%(key)s” is missing.") % {"key": paths[0]})

    def text(self, *paths: str) -> str:
        """Give the element's text, or that of the first path that is found, or else nothing."""
        node = self.first(*paths) if paths else self
        return (node.element.text or "").strip() if node else ""

    def value(self, parse: Callable[[str], T]) -> T:
        try:
            return parse(self.text())
        except ValueError as error:
            self.refuse(error)


def xml_nodes(source: Source, *names: str) -> Iterator[XmlNode]:
    """Each element with one of these names, as it ends. It is gone when the next one comes."""
    parser = etree.XMLPullParser(
        tag=[f"{{*}}{name}" for name in names],
        # The text is decoded already, whatever its declaration says.
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
    )
    try:
        with source.open_text() as file:
            block = file.read(1 << 18).lstrip("\ufeff \t\r\n")
            while block:
                parser.feed(block.encode())
                for _event, element in parser.read_events():
                    yield XmlNode(source, element)
                    _forget(element)
                source.report(file.buffer.tell(), source.path.stat().st_size)
                block = file.read(1 << 18)
        parser.close()
    except etree.XMLSyntaxError as error:
        source.problems.refuse(
            _("This is not valid XML: it is cut short, damaged or nested too deeply."),
            line=error.lineno or 0,
        )


def _forget(element: Element) -> None:
    element.clear()
    while (earlier := element.getprevious()) is not None and earlier.tag == element.tag:
        element.getparent().remove(earlier)
