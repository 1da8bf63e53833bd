import json
from decimal import Decimal

import pytest
from django.urls import reverse

from billing.contracts.fibre.models import Default
from billing.invoicing.models import Invoice
from billing.invoicing.operations import credit
from billing.money.dunning import disconnection
from billing.money.dunning.models import Handover, Overdue, Protection, Reminder
from billing.money.payments.operations import reverse_payment
from billing.records.cases.models import Case
from billing.records.letters import operations as post
from tariffs.errors import Refused
from tariffs.late.interest import interest_on
from tariffs.late.models import LateTerms
from tests.billing.contracts.fibre.steps import running_lease
from tests.support import world
from tests.support.world import amounts, at, balance, billed, command, day, faults, pay, site, tool

pytestmark = pytest.mark.usefixtures("installed")


@pytest.fixture
def invoice(installed):
    """377.51, due on 19 February."""
    return billed(site(language="en", email="kari@example.com"), "2026-01")


def remind(on, *more):
    status, out, _err = command("remind", "--date", on, *more)
    assert status == 0
    return [line.rpartition(": ")[2] for line in out.splitlines()[:-1]]


def accrued(on):
    return json.loads(command("statement", "1001", "--date", on, "--json")[1])["accrued_interest"]


def steps():
    return list(Reminder.objects.values_list("step", flat=True))


@pytest.mark.parametrize(
    ("due", "paid", "interest"),
    [
        ("2026-06-15", "2026-07-15", "99.66"),
        ("2023-12-21", "2024-01-10", "66.34"),
        ("2026-06-15", "2026-06-15", "0.00"),
    ],
)
def test_interest_on_ten_thousand(due, paid, interest):
    exact = interest_on(Decimal(10_000), day(due), day(paid), list(LateTerms.standing()))
    assert f"{float(exact):.2f}" == interest


def test_interest_on_what_was_unpaid_goes_on_the_next_invoice(invoice):
    pay(invoice, "200", on="2026-02-24")
    # 377.51 for 5 days and 177.51 for 5, at 12 %.
    assert accrued("2026-03-01") == "0.91"
    pay(invoice, "177.51", on="2026-03-01")
    following = billed(invoice.customer.grid_contracts.get(), "2026-02")
    assert amounts(following)["interest"] == "0.91"
    assert following.lines.last().vat_percent is None
    assert (accrued("2026-03-04"), accrued("2026-03-10"), faults()) == ("0.91", "0.00", [])


def test_a_reversed_payment_never_stopped_the_interest(invoice):
    reverse_payment(pay(invoice, on="2026-02-25"), on=day("2026-03-01"))
    assert remind("2026-03-05") == ["417.25"]
    assert "interest" not in amounts(billed(invoice.customer.grid_contracts.get(), "2026-02"))


def test_the_steps_their_days_and_at_most_two_fees(invoice):
    assert remind("2026-03-04") == []
    assert (remind("2026-03-05", "--dry-run"), steps(), balance()) == (["417.25"], [], "377.51")
    assert [remind("2026-03-05") for _twice in range(2)] == [["417.25"], []]
    assert [remind(on) for on in ("2026-03-18", "2026-03-19", "2026-04-02")] == [[], ["456.99"], []]
    assert (remind("2026-04-03"), remind("2026-06-01")) == (["458.85"], [])
    assert steps() == ["reminder", "collection_notice", "disconnection_notice"]
    text = world.pdf_text(post.pdf_of(invoice.customer.letters.latest("pk")))
    assert [
        p for p in ("458.85 kr", "76.00", "1 May 2026", invoice.kid, "NAV") if p not in text
    ] == []
    assert faults() == []


def test_a_fee_is_given_back_when_the_payment_had_come_or_the_invoice_is_credited(invoice):
    remind("2026-03-05")
    with world.rolled_back():
        pay(invoice, on="2026-02-19")
        assert balance() == "0.00"
    credit(invoice, reason="x", on=day("2026-03-06"))
    assert (balance(), remind("2026-03-07"), faults()) == ("0.00", [], [])


def test_compensation_is_offset_against_the_fees(settings):
    settings.CLAIM_COMPENSATION = True
    invoice = billed(world.business(), "2026-01")
    for on in ("2026-03-05", "2026-03-19"):
        remind(on)
    assert sum(row.fees for row in invoice.late_charges.all()) == 460


def ask(invoice, kind, **values):
    url = reverse("new_case", args=[invoice.customer_id, kind])
    world.client_of(world.user(customer=invoice.customer)).post(
        url, {"invoice": invoice.pk} | values
    )
    return Case.objects.get()


def test_a_disputed_part_is_not_chased_and_bears_interest_if_the_dispute_fails(invoice):
    case = ask(invoice, "dispute", amount="277,51", reason="Too high")
    assert remind("2026-03-05") == ["138.46"]
    tool(world.staff("customer_service"), case, "decline", reason="It is right")
    assert remind("2026-03-19") == ["456.99"]


def test_an_upheld_dispute_gives_a_new_invoice(invoice):
    tool(
        world.staff("billing"),
        ask(invoice, "dispute", amount="125", reason="x"),
        "approve",
        reduction="100",
    )
    assert (str(Invoice.objects.latest("pk").total), balance()) == ("252.51", "252.51")


def test_more_time_stops_reminders_but_not_interest(invoice):
    tool(
        world.staff("billing"),
        ask(invoice, "more_time", through="30.06.2026"),
        "approve",
        through="30.06.2026",
    )
    assert (remind("2026-06-30"), accrued("2026-06-30")) == ([], "16.26")
    assert len(remind("2026-07-01")) == 1


def test_only_staff_close_a_site_and_only_after_four_weeks_and_with_no_bar(invoice):
    for on in ("2026-03-05", "2026-03-19", "2026-04-03"):
        remind(on)

    def close(on):
        return disconnection.close_site(invoice, on=day(on), now=at(on))

    with pytest.raises(Refused, match="has gone out"):
        close("2026-06-01")
    post.send_letters(at("2026-04-03 12:00"))
    with pytest.raises(Refused, match="runs through 1"):
        close("2026-05-01")
    bar = Protection.objects.create(
        customer=invoice.customer, ground="danger", start_date=day("2026-04-10")
    )
    with pytest.raises(Refused, match="Danger to life"):
        close("2026-05-02")
    bar.delete()
    assert close("2026-05-02").contract.customer.grid_contracts.get().stop_date == day("2026-05-02")


def test_a_case_is_handed_to_the_agency_once(invoice):
    for on in ("2026-03-05", "2026-03-19"):
        remind(on)
        post.send_letters(at(on))
    clerk, form = world.staff("billing"), {"seller": invoice.seller_id, "_confirmed": "1"}
    assert "Disconnection notice 467.91" in tool(clerk, Overdue, "dry_run")
    tool(clerk, Handover, "make", **form)
    assert "377,51;79,48" in bytes(Handover.objects.get().content).decode()
    assert "Nothing is waiting" in tool(clerk, Handover, "make", **form)
    assert remind("2026-06-15") == []


def test_an_overdue_fibre_invoice_leads_to_its_notice_of_default():
    running_lease()
    world.bill("2026-09")
    for on in ("2026-11-18", "2026-12-02", "2026-12-20"):
        remind(on)
    assert (Default.objects.get().date, steps()) == (
        day("2026-11-18"),
        ["reminder", "collection_notice"],
    )


def test_a_missing_rate_holds_the_reminder_but_never_a_payment(invoice):
    status, out, _err = command("remind", "--date", "2027-01-02")
    assert (status, "interest rate for 2027-01-02 is missing" in out, accrued("2027-01-02")) == (
        3,
        True,
        None,
    )
    pay(invoice, on="2027-01-02")
    world.extend_rates("2027-06-01")
    remind("2027-01-03")
    assert invoice.late_charges.get().interest > 39
