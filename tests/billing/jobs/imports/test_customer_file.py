"""Each value in the customer file takes effect, or `load` says why not."""

import pytest

from billing.contracts.grid import operations as grid
from billing.contracts.grid.facts import FactBook
from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.norgespris.models import ElhubContract
from billing.jobs.imports.problems import FileRefused
from billing.records.metering.models import PointChange
from tariffs.core.models import AuditEntry
from tests.billing.contracts.norgespris.steps import order
from tests.support import world
from tests.support.world import amounts, billed, customer_row, day, meter_id, site

pytestmark = pytest.mark.usefixtures("installed")


def load(*rows):
    """Returns the notes, and shows that loading the same again changes nothing."""
    notes = " ".join(world.load(world.table(*rows)).notes).replace("\N{NO-BREAK SPACE}", " ")
    audited = AuditEntry.objects.count()
    assert world.load(world.table(*rows)).counts == {"same": len(rows)}
    assert AuditEntry.objects.count() == audited
    return notes


def successor(**columns):
    return customer_row(2, meter_id=meter_id(1), start_date="2026-02-01", **columns)


def by_month(name):
    """The fact on the first of January, February and March, for whoever had the site."""
    contracts = list(GridContract.objects.all())
    book, days = FactBook([contracts[0].point_id]), [day(f"2026-0{n}-01") for n in (1, 2, 3)]
    return [getattr(book.of(c, on), name) for on in days for c in contracts if c.covers(on)]


def test_norgespris_from_moved_later():
    contract = site(norgespris_from="2026-01-01")
    assert load(customer_row(norgespris_from="2026-01-11")) == ""
    assert str(billed(contract, "2026-01").total) == "-117.67"


@pytest.mark.parametrize("stated", ["2026-02-01", "2026-01-01"])
def test_a_new_occupants_row_does_not_move_an_inherited_agreement(stated):
    site(norgespris_from="2026-01-11", end_date="2026-01-31")
    assert "inherited from an earlier occupant" in load(successor(norgespris_from=stated))
    assert Agreement.objects.get().start_date == day("2026-01-11")


@pytest.mark.parametrize("stated", ["2026-01-01", "2026-07-01"])
@pytest.mark.parametrize("where", ["portal", "elhub"])
def test_the_file_does_not_move_an_agreement_that_was_ordered(stated, where):
    if where == "portal":
        order(site())
    else:
        site(norgespris_from="2026-06-15")
        days = dict.fromkeys(("start_date", "last_date", "ordered_date"), day("2026-06-15"))
        ElhubContract.objects.create(elhub_id="1", agreement=Agreement.objects.get(), **days)
    start = Agreement.objects.get().start_date
    assert "Norgespris date is not changed" in load(customer_row(norgespris_from=stated))
    assert Agreement.objects.get().start_date == start


def test_a_cancelled_agreement_stays_cancelled():
    site(norgespris_from="2026-01-01")
    Agreement.objects.update(cancelled=True)
    assert "cancelled, and stays so" in load(customer_row(norgespris_from="2026-01-01"))


def test_a_changed_value_holds_from_the_rows_start_and_billed_months_are_named():
    contract = site()
    billed(contract, "2026-01")
    notes = load(customer_row(manual_meter="yes"))
    assert "Line 2, column manual_meter: It is changed from 1 Jan 2026, so billed months" in notes
    assert amounts(billed(contract, "2026-02"), corrections=True) == {"manual_meter": "125.00"}
    assert not PointChange.objects.exists()


@pytest.mark.parametrize(
    ("name", "old", "new"),
    [("municipality", "5025", "0301"), ("use", "household", "business"), ("annual_kwh", 1, 2)],
)
def test_changed_from_dates_a_change_and_later_lists_need_not_repeat_it(name, old, new):
    billed(site(**{name: old}), "2026-01")
    assert load(customer_row(changed_from="2026-02-01", **{name: new})) == ""
    assert load(customer_row(**{name: new})) == ""
    assert "dated 1 Feb 2026 still holds" in load(customer_row(**{name: old}))
    assert "Nothing changes" in load(customer_row(changed_from="2026-03-01", **{name: new}))
    assert by_month(name) == [old, new, new]


def test_one_file_can_hold_a_sites_history():
    later = {"changed_from": "2026-03-01", "use": "housing_company", "dwellings": 4}
    assert load(customer_row(price_area="NO1", **later), customer_row()) == ""
    assert by_month("price_area") == ["NO3", "NO3", "NO1"]
    assert GridContract.objects.get().homes_reports.get().start_date == day("2026-03-01")


def test_a_tariff_changes_from_a_date_and_is_not_carried_back_by_a_later_list():
    contract = site()
    load(customer_row(tariff="viermie-2026", changed_from="2026-03-01"))
    load(customer_row(tariff="viermie-2026"))
    contract.refresh_from_db()
    assert [contract.tariff.code, contract.tariff_on(day("2026-03-01")).code] == [
        "fore-nu100",
        "viermie-2026",
    ]


def test_a_row_speaks_only_for_its_own_days():
    first = customer_row(end_date="2026-01-31")
    load(successor(municipality="0301"), first)
    assert by_month("municipality") == ["5025", "0301", "0301"]
    load(first | {"municipality": "5601"})
    assert by_month("municipality") == ["5601", "0301", "0301"]
    load(first, successor())
    assert (by_month("municipality"), PointChange.objects.count()) == (["5025"] * 3, 0)


def test_an_earlier_occupant_who_is_loaded_later_leaves_the_present_ones_facts():
    load(successor(municipality="0301"))
    load(customer_row(end_date="2026-01-31"))
    assert by_month("municipality") == ["5025", "0301", "0301"]


def test_an_approved_holiday_home_that_is_listed_as_a_household_keeps_its_history():
    grid.approve_permanent_home(site(use="holiday_home"), start_date=day("2026-03-01"))
    load(customer_row(use="household"))
    assert by_month("use") == ["holiday_home", "holiday_home", "household"]


@pytest.mark.parametrize(
    ("row", "said"),
    [
        (customer_row(end_date=""), "an empty cell does not undo that"),
        (customer_row(dwellings=3), "only for a housing company"),
        (successor(tariff=""), "gets no grid invoice"),
    ],
)
def test_what_does_not_take_effect_is_said(row, said):
    site(end_date="2026-01-31")
    assert said in world.load(world.table(row)).notes[0]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (customer_row(start_date="2026-01-11"), "Move a first day on the contract"),
        (customer_row(start_date="2025-12-11"), "Move a first day on the contract"),
        (customer_row(2, meter_id=meter_id(1)), "A wrong customer is mended"),
        (customer_row(changed_from="2025-12-31"), "one of the row's own days"),
    ],
)
def test_what_cannot_be_told_from_a_mistake_is_refused(row, cause):
    site()
    with pytest.raises(FileRefused, match=cause):
        load(row)


def test_an_old_file_that_undoes_a_move_out_says_so():
    contract = site(end_date="2026-12-31")
    grid.move_out_of(contract.point, stop_date=day("2026-01-16"), on=day("2026-02-10"))
    assert "is moved later" in load(customer_row(end_date="2026-12-31"))
