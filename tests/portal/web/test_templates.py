"""A template is named in a string, so nothing else notices one that has moved."""

import re

from tests.support.processes import ROOT

NAMED = re.compile(r"""["']((?:portal|billing)/[\w/]+\.(?:html|txt))["']""")


def test_every_template_that_is_named_exists():
    folders = ("portal", "billing", "benchmarks", "templates")
    paths = (path for folder in folders for path in (ROOT / folder).rglob("*"))
    texts = (path.read_text() for path in paths if path.suffix in (".py", ".html", ".txt"))
    named = {name for text in texts for name in NAMED.findall(text)}
    assert len(named) > 50
    assert [name for name in named if not (ROOT / "templates" / name).exists()] == []
