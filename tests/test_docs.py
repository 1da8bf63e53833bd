"""The docs name files, functions, tests and each other's headings. All of them must exist."""

import ast
import re

import pytest

from tests.support.processes import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)

LINK = re.compile(r"\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)")
SOURCE = re.compile(r"`((?:portal|billing|tariffs|templates|tests)/[\w/.]*)(?:::([\w.]+))?`")
# The walk-through has the reader make this one.
NOT_MADE_YET = "billing/contracts/lights/"


def anchors_of(page):
    headings = re.findall(r"^#+ (.+)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def defines(path, dotted_name):
    body = ast.parse(path.read_text()).body
    for name in dotted_name.split("."):
        node = next((node for node in body if name in names_of(node)), None)
        if node is None:
            return False
        body = getattr(node, "body", [])
    return True


def names_of(node):
    targets = getattr(node, "targets", [getattr(node, "target", None)])
    return [getattr(node, "name", None), *(getattr(target, "id", None) for target in targets)]


@each_page
def test_every_link_leads_somewhere(page):
    broken = []
    for name, anchor in LINK.findall(page.read_text()):
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors_of(target)):
            broken.append(f"{name}#{anchor}")
    assert broken == []


@each_page
def test_every_file_function_and_test_that_is_named_exists(page):
    missing = [
        f"{path}::{name}"
        for path, name in SOURCE.findall(page.read_text())
        if path != NOT_MADE_YET
        and not ((ROOT / path).exists() and (not name or defines(ROOT / path, name)))
    ]
    assert missing == []
