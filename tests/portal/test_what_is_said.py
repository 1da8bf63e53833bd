"""Pages and letters say what is so, and ask about what looks mistyped. Today is 15 June 2026."""

import pytest
from django.urls import reverse

from billing.contracts.fibre.operations import leases, offers
from billing.contracts.grid import operations as grid
from billing.contracts.supply.models import PowerContract, Supply
from billing.contracts.supply.operations import add_on_choices, leaving, transfers
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tests.billing.contracts.fibre.steps import company, deliver, offer_to
from tests.billing.contracts.supply.steps import contract_row
from tests.support import world
from tests.support.world import at, bill, day, staff, text_of

pytestmark = pytest.mark.usefixtures("installed")


def accepted_lease(clock, **terms):
    clock.move_to(at("2026-10-10"))
    buyer, signatory = company()
    offer = offer_to(buyer, years=2, **terms)
    (lease,) = offers.accept(offer, user=signatory, now=at("2026-08-19"))
    return lease, signatory


def test_a_switch_to_payment_in_advance_is_for_the_rent_and_says_so(clock):
    lease, _signatory = accepted_lease(clock)
    page = staff("sales", service="fibre").get(admin_url(lease, "invoicing"))
    assert "The establishment is invoiced as the offer says." in text_of(page)
    leases.set_invoicing(lease.customer, monthly=False, in_advance=True, now=at("2026-08-20"))
    assert bill("2026-08") == []
    deliver(lease, "2026-09-01")
    assert world.amounts(bill("2026-09")[0])["fibre_establishment"] == "30000.00"


def test_a_payment_with_an_odd_date_or_amount_is_asked_about():
    invoice, client = world.billed(world.site(), "2026-04", on="2026-05-05"), staff("billing")
    form = {"seller": invoice.seller_id, "invoice": invoice.kid, "amount": invoice.total * 10}

    def enter(**typed):
        url = reverse("admin:payments_payment_enter")
        return text_of(client.post(url, form | {"on": "05.05.2026"} | typed))

    assert "Nothing is changed yet" in enter()
    assert "Is this right?" not in enter()
    assert "4 May 2026, is before the invoice's, 5 May 2026" in enter(on="04.05.2026")
    assert "more than ten times the invoice" in enter(amount=invoice.total * 10 + 1)
    assert "more than a year back" in enter(invoice="", customer="1001", on="05.05.2016")
    assert "This day has not come yet" in enter(on="16.06.2026")


def test_an_invoice_date_years_ahead_is_refused_without_asking():
    form = {"seller": world.seller().pk, "month": "2026-05", "invoice_date": "05.02.2062"}
    page = staff("billing").post(reverse("admin:runs_run_start"), form)
    assert "more than a year ahead. Check the year." in text_of(page)
    assert not world.asks(page)


def supplied(product="spot", serial=1, **columns):
    site = world.business(serial, tariff="", annual_kwh=100_000, language="en")
    row = contract_row(product, serial, **{"start_date": "2026-01-01"} | columns)
    world.load(world.table(row))
    return Supply.objects.get(point=site.point)


def ending(row, last_day):
    form = {"ground": "notice", "stop_date": last_day}
    return text_of(staff("sales", service="supply").post(admin_url(row, "end"), form))


def test_a_supply_that_ends_far_from_today_is_asked_about():
    supply = supplied()
    assert "14 Apr 2026, is more than two months back" in ending(supply, "14.04.2026")
    assert "16 Jun 2027 is more than a year ahead" in ending(supply.contract, "16.06.2027")
    assert "Is this right?" not in ending(supply, "15.04.2026")


@pytest.mark.parametrize(
    ("tool", "typed", "question"),
    [
        ("move_out", {"stop_date": "20.12.2062"}, "20 Dec 2062 is more than a year ahead"),
        ("move_out", {"stop_date": "15.06.2027"}, None),
        ("change_from", {"start_date": "16.11.2062", "use": "business"}, "more than a year ahead"),
        ("change_from", {"fuse_amperes": 6300}, "6,300 A is unusually large"),
        ("change_from", {"annual_kwh": 22_000_000}, "22,000,000 kWh a year is unusually much"),
        ("change_from", {"annual_kwh": 22_000_000, "use": "business"}, None),
        ("change_from", {"annual_kwh": 22_000, "fuse_amperes": 63}, None),
    ],
)
def test_odd_days_and_sizes_at_a_home_are_asked_about(tool, typed, question):
    form = {"start_date": "01.06.2026"} | typed
    page = staff("billing").post(admin_url(world.site(), tool), form)
    assert world.asks(page)
    assert (question in text_of(page)) if question else ("Is this right?" not in text_of(page))


def never_begun():
    supply = supplied(start_date="2026-08-01")
    grid.move_out_of(supply.point, stop_date=day("2026-07-16"), on=day("2026-06-15"))
    supply.refresh_from_db()
    return supply


def test_a_supply_that_never_began_says_so_to_the_customer_and_offers_nothing():
    supply, said = never_begun(), "It was agreed from 1 Aug 2026, but ends before its first day."
    assert any(said in text for text in world.letter_texts(supply.customer))
    client = world.client_of(world.user(customer=supply.customer, level="signatory"))
    page = client.get(reverse("power_contract", args=[supply.contract_id]))
    assert said in text_of(page)
    acts = {
        "power_notice": supply.contract_id,
        "power_change": supply.pk,
        "power_add_ons": supply.pk,
    }
    for url in (reverse(name, args=[key]) for name, key in acts.items()):
        assert url not in page.content.decode()
        assert "That can no longer be done." in text_of(client.get(url))
    with pytest.raises(Refused, match="never began"):
        leaving.check_end(supply, day("2026-09-01"))
    with pytest.raises(Refused, match="never began"):
        add_on_choices.switch_add_ons(supply, set(), today=day("2026-06-15"))


def test_a_supply_that_never_began_is_not_in_the_way_for_staff():
    supply, client = never_begun(), staff("sales", service="supply")
    listed = reverse("admin:supply_supply_changelist")
    assert "Never begun" in text_of(client.get(listed))
    assert "End the supply" not in text_of(client.get(admin_url(supply)))
    for reported in (False, True):
        Supply.objects.update(start_reported=reported)
        assert ("Never begun" in text_of(client.get(listed, {"elhub": "report"}))) == reported
    Supply.objects.filter(pk=supplied(serial=2).pk).update(contract=supply.contract)
    assert "Nothing is changed yet" in ending(supply.contract, "30.06.2026")


def test_a_lease_that_is_called_off_says_so_and_keeps_its_planned_day(clock):
    lease, signatory = accepted_lease(clock, in_advance=True)
    leases.call_off(lease, now=at("2026-08-25"))
    customer, sales = world.client_of(signatory), staff("sales", service="fibre")
    pages = [customer.get(reverse("lease", args=[lease.pk])), sales.get(admin_url(lease))]
    for page in map(text_of, pages):
        assert "Called off" in page
        assert "17 Sep 2026" in page
        assert "24 Aug 2026" not in page
        assert "Planned delivery" not in page
    assert "Called off" in text_of(customer.get(reverse("contracts")))
    assert any("unpaid invoices first" in text for text in world.letter_texts(lease.customer))


def test_the_former_customer_is_told_that_a_transfer_takes_back_the_cost_of_moving():
    supply, start = supplied("financial_fixed"), day("2026-06-01")
    buyer = world.business(9, tariff="").customer
    site = supply.point.grid_contracts.get()
    grid.move_in(site, customer=buyer, start_date=start, use="business", on=day("2026-06-10"))
    transfers.transfer(
        supply.contract, to=buyer, start_date=start, consent="x.pdf", now=at("2026-06-15")
    )
    (told,) = (text for text in world.letter_texts(supply.customer) if "falls away" in text)
    assert "1 Jun 2026" in told
    assert buyer.name in told


def test_a_move_out_shows_the_same_cost_of_leaving_as_an_end_to_the_suppliers_staff_only():
    supply, form = supplied("financial_fixed"), {"stop_date": "30.06.2026"}
    url = admin_url(supply.point.grid_contracts.get(), "move_out")
    moving = text_of(staff("billing", service="supply").post(url, form))
    for page in (moving, ending(supply, "30.06.2026")):
        assert "Amount without VAT" in page
        assert "Open hedges, at market value" in page
        assert "not known yet" in page
    in_our_grid = world.business(2, annual_kwh=100_000)
    world.load(world.table(contract_row("financial_fixed", 2, start_date="2026-01-01")))
    for_the_grid = text_of(staff("billing").post(admin_url(in_our_grid, "move_out"), form))
    assert "another seller" in for_the_grid
    assert "Open hedges" not in for_the_grid


def test_a_file_that_only_mends_a_last_day_says_so():
    def notes(end_date):
        row = contract_row("spot", start_date="2026-01-01", end_date=end_date)
        return world.load(world.table(row)).notes

    supplied()
    (note,) = notes("2026-09-30")
    assert "only mends the record" in note
    assert note.endswith("Lines: 2")
    assert notes("2026-09-30") == notes("2026-10-31") == []
    PowerContract.objects.update(binding="from_start", bound_until=day("2027-01-01"))
    assert notes("2026-08-31") == []


def test_an_end_that_costs_nothing_says_so_and_counts_no_rows():
    page = ending(supplied(), "30.06.2026")
    assert "It costs nothing." in page
    assert "Rows" not in page


def test_staff_are_not_told_that_a_contract_is_theirs():
    form = {"start_date": "01.01.2001", "use": "business"}
    page = staff("billing").post(admin_url(world.site(), "change_from"), form)
    assert "The day must be within the contract period." in text_of(page)
