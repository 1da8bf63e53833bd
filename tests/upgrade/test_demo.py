"""The released version's demo, upgraded with today's code."""

import json
from types import SimpleNamespace

import pytest

from tariffs.periods import Month
from tests.support.world import pdf_text
from tests.upgrade.releases import TODAY, Installation, result_of

MONTHS = [str(Month(2025, 4).plus(index)) for index in range(14)]
STORED = MONTHS[-1]


@pytest.fixture(scope="module")
def demo(release, scratch):
    """One copy stays on the release, to compare with. It makes the PDFs that were never made."""
    upgraded = Installation(scratch / "demo", "2026-06-15")
    made = upgraded.commands(
        release, ["demo", "--no-serve"], ["bill", STORED, "--out", scratch / "stored"]
    )
    assert made[0][0] == 0, made[0][1]
    old = upgraded.copy_to(scratch / "demo-as-released")
    before = old.start(release, "snapshot", scratch / "before", *MONTHS)
    [(status, said)] = upgraded.commands(TODAY, ["setup"])
    assert status == 0, said
    after = upgraded.run(TODAY, "snapshot", scratch / "after", *MONTHS)
    return SimpleNamespace(installation=upgraded, said=said, before=result_of(before), after=after)


def test_the_upgrade_finds_nothing_to_correct(demo):
    assert "otherwise than today's rules" not in demo.said


def test_every_invoice_stands_and_none_is_added(demo):
    assert sum(map(len, demo.before["invoices"].values())) > 400
    assert demo.after["invoices"] == demo.before["invoices"]


def test_every_statement_stands_apart_from_interest_not_yet_posted(demo):
    def posted(snapshot):
        statements = snapshot["statements"].items()
        return {number: each | {"accrued_interest": None} for number, each in statements}

    assert len(posted(demo.before)) > 20
    assert posted(demo.after) == posted(demo.before)


def test_a_stored_pdf_is_the_same_file(demo, scratch):
    stored = sorted((scratch / "stored").glob("*.pdf"))
    changed = [
        f.name for f in stored if f.read_bytes() != (scratch / "after" / f.name).read_bytes()
    ]
    assert (len(stored) > 20, changed) == (True, [])


def test_a_pdf_that_is_made_after_the_upgrade_says_the_same(demo, scratch):
    before, after = (
        {file.name: pdf_text(file.read_bytes()) for file in (scratch / side).glob("*.pdf")}
        for side in ("before", "after")
    )
    assert len(before) > 400
    assert after == before


def test_the_next_month_is_billed_and_everything_verifies(demo):
    later = Installation(demo.installation.folder, "2026-07-05")
    later.run(TODAY, "finish_month", "2026-06")
    billed, verified = later.commands(TODAY, ["bill", "2026-06", "--json"], ["verify", "--reprice"])
    invoices = json.loads(billed[1])["invoices"]
    assert {each["service"] for each in invoices} == {"grid", "supply", "fibre"}
    assert len(invoices) >= len(demo.before["invoices"][STORED])
    assert [line for each in invoices for line in each["lines"] if "corrects" in line] == []
    assert verified[0] == 0, verified[1]
