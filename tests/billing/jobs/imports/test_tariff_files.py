import pytest

from billing.jobs.imports.problems import FileRefused
from tariffs.grid.models import TariffVersion
from tests.support.world import amounts, bill, billed, load, load_path, site

pytestmark = pytest.mark.usefixtures("installed")

VERSION = """\
  - kundegrupper: [husholdning]
    gyldig_fra: '{start}'
    gyldig_til: {stop}
    fastledd:
      metode: TRE_DØGNMAX_MND
      terskel_inkludert: true
      terskler:
        - {{terskel: 0, pris: 1200}}
    energiledd:
      grunnpris: {ore}
      unntak:
        - {{navn: Natt, timer: 22-5, pris: 5}}
"""


def text(*versions):
    body = "".join(VERSION.format(start=start, stop=stop, ore=ore) for start, stop, ore in versions)
    return "netteier: Prøvenett\ntariffer:\n" + body


FIRST = ("2026-01-01", "null", 10)


def test_a_later_file_ends_a_billed_version_and_an_old_file_does_not_undo_it():
    load(text(FIRST), "prove.yml")
    billed(site(tariff="prove"), "2026-01")
    later = text(("2026-01-01", "2026-03-01", 10), ("2026-03-01", "null", 12))
    assert load(later, "prove.yml").counts == {"changed": 1, "new": 1}
    assert load(later, "prove.yml").counts == {"same": 2}
    assert load(text(FIRST), "prove.yml").counts == {"same": 1}
    assert not TariffVersion.objects.filter(superseded=True).exists()


def test_other_prices_for_a_billed_period_supersede_and_correct():
    load(text(FIRST), "prove.yml")
    contract = site(tariff="prove")
    billed(contract, "2026-01")
    load(text(("2026-01-01", "null", 11)), "prove.yml")
    assert amounts(billed(contract, "2026-02"), corrections=True) == {"energy": "9.92"}


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("timer: 22-5", "timmer: 22-5", "line 14: unntak: “timmer” is not known"),
        ("22-5", "22-25", "line 14: timer: .* between 0 and 23"),
        ("TRE_DØGNMAX_MND", "NY_METODE", "line 7: metode"),
        ("grunnpris: 10", "grunnpris: ti", "line 12: grunnpris: “ti” is not a number"),
        ("grunnpris: 10", "grunnpris:", "“grunnpris” is missing"),
        ("terskel: 0", "terskel: 2", "must begin at 0"),
        ("[husholdning]", "[husholdning", "not valid YAML"),
    ],
)
def test_a_fault_is_named_with_its_line(old, new, cause):
    with pytest.raises(FileRefused, match=cause):
        load(text(FIRST).replace(old, new), "prove.yml")


def test_overlapping_versions_are_refused():
    with pytest.raises(FileRefused, match="line 15: This version overlaps"):
        load(text(FIRST, ("2026-03-01", "null", 12)), "prove.yml")


def test_every_published_tariff_loads_and_bills(samples):
    from tests.support.world import reasons, spot, use

    files = sorted((samples / "grid-tariffs").glob("*.yml"))
    assert len(files) == 74
    spot("2026-08", 1)
    for serial, path in enumerate(files, 1):
        assert set(load_path(path).counts) == {"new"}
        assert set(load_path(path).counts) == {"same"}
        use(site(serial, tariff=path.stem, start_date="2026-08-01", fuse_amperes=63), "2026-08", 2)
    issued = bill("2026-08")
    unexplained = [r for r in reasons() if "capacity method" not in r and "has no prices" not in r]
    assert (unexplained, len(issued) + len(reasons())) == ([], 74)
    assert len(issued) >= 70
