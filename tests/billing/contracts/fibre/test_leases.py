from decimal import Decimal

import pytest
from django.urls import reverse

from billing.contracts.fibre.models import Lease, Security
from billing.contracts.fibre.operations import capacity, defaults, leases, offers
from billing.invoicing.models import Invoice, InvoiceLine
from billing.records.cases.models import Case
from portal.demo.fibre import ask
from tariffs.core.operations import continue_from
from tariffs.errors import Refused
from tariffs.fibre.models import FibrePriceList, IndexAdjustment
from tariffs.periods import DAY, Days
from tests.billing.contracts.fibre.steps import company, deliver, offer_to, running_lease
from tests.support import world
from tests.support.races import at_once, meet_after
from tests.support.world import amounts, at, bill, client_of, day, faults, pay, text_of

pytestmark = pytest.mark.usefixtures("installed")

# 51,891 x 1.20 x 0.90, and the same without the discount.
FIVE_YEAR_RENT, TWO_YEAR_RENT = Decimal("56042.28"), Decimal("62269.20")


def test_five_years_from_mid_quarter_with_a_switch_to_monthly_and_a_renewal(clock):
    world.extend_rates("2034-01-01")
    lease, signatory = running_lease()
    issued = {}
    for month in Days(day("2026-08-01"), day("2033-11-01")).months():
        now = at(f"{month.stop + 4 * DAY} 08:00")
        clock.move_to(now)
        if month == (2028, 5):
            leases.set_invoicing(lease.customer, monthly=True, in_advance=False, now=now)
        if month == (2031, 1):
            leases.renew(lease, years=2, user=signatory, now=now)
        if month == (2032, 1):
            leases.give_notice(lease, user=signatory, now=now)
        issued |= {str(month): invoice for invoice in bill(str(month))}

    assert list(issued)[5:10] == ["2027-12", "2028-03", "2028-05", "2028-06", "2028-07"]
    assert list(issued)[-1] == "2033-08"
    # 12 of August's 31 days, and September.
    assert amounts(issued["2026-09"]) == {
        "fibre_rent": "6478.01",
        "fibre_establishment": "30000.00",
    }
    assert (issued["2026-09"].due_date - issued["2026-09"].date).days == 30
    rent = InvoiceLine.objects.filter(code="fibre_rent")
    assert sum(line.amount for line in rent.filter(month__year=2028)) == FIVE_YEAR_RENT
    assert sum(line.amount for line in rent) == 5 * FIVE_YEAR_RENT + 2 * TWO_YEAR_RENT
    assert InvoiceLine.objects.filter(code="fibre_establishment").count() == 1
    assert faults() == []


def test_payment_in_advance_comes_before_delivery_and_before_each_quarter():
    buyer, signatory = company()
    offer = offer_to(buyer, in_advance=True)
    (lease,) = offers.accept(offer, user=signatory, now=at("2026-08-19"))
    with pytest.raises(Refused, match="in advance"):
        deliver(lease)
    assert pay(Invoice.objects.get()).amount == 37_500
    deliver(lease)
    assert amounts(bill("2026-08")[0]) == {"fibre_rent": "6478.01"}
    assert amounts(bill("2026-09")[0]) == {"fibre_rent": "14010.57"}
    assert bill("2026-10") == []


def test_an_extra_is_ordered_and_billed_at_cost_plus_ten_percent(clock):
    lease, signatory = running_lease()
    clock.move_to(at("2026-09-10 10:00"))
    url = reverse("new_case", args=[lease.customer_id, "fibre_extra"])
    client_of(signatory).post(url, {"lease": lease.pk, "work": "Splicing"})
    case, sales = Case.objects.get(kind="fibre_extra"), world.staff("sales", service="fibre")
    world.tool(sales, case, "approve", text="Splicing", labour="1 500", materials="500")
    assert amounts(bill("2026-09")[0])["fibre_extra"] == "2200.00"


def test_an_index_adjustment_and_a_new_price_list_apply_from_their_dates():
    lease, _signatory = running_lease()
    bill("2026-09")
    IndexAdjustment.objects.create(start_date=day("2026-11-01"), percent=10)
    newer = continue_from(FibrePriceList.objects.get(), start_date=day("2026-12-01"))
    newer.minimum = 60_000
    newer.save()
    lines = bill("2026-12")[0].lines.all()
    assert [str(line.amount) for line in lines] == ["4670.19", "5137.21", "5400.00"]
    for _twice in range(2):
        leases.tell_of_new_rents(at("2026-10-15"))
    assert sum("New rent" in text for text in world.letter_texts(lease.customer)) == 2


def test_an_offer_is_frozen_expires_and_needs_a_signatory(clock):
    buyer, signatory = company()
    offer, manager = offer_to(buyer), world.user(customer=buyer)
    FibrePriceList.objects.update(minimum=99_000)
    url = reverse("fibre_accept", args=[offer.pk])
    assert client_of(manager).post(url, {"confirmed": "on"}).status_code == 403
    clock.move_to(at("2026-09-18 00:00"))
    assert "expired on 17 Sep 2026" in text_of(client_of(signatory).post(url, {"confirmed": "on"}))
    clock.move_to(at("2026-09-17 23:00"))
    for _twice in range(2):
        client_of(signatory).post(url, {"confirmed": "on"})
    assert Lease.objects.get().line.annual_rent == FIVE_YEAR_RENT


def test_no_offer_goes_out_without_free_pairs_or_with_too_much_security():
    with pytest.raises(Refused, match="not enough free pairs on Oslo S–Lysaker"):
        offer_to(company(1)[0], free=1, pairs=2)
    with pytest.raises(Refused, match=r"44,010\.57"):
        offer_to(company(2)[0], security="44010.58")


@pytest.mark.parametrize(("locked", "taken"), [(True, 1), (False, 2)], ids=["lock", "control"])
def test_two_acceptances_never_take_the_last_pair(committed, monkeypatch, locked, taken):
    made = [(offer_to(buyer, free=1), signatory) for buyer, signatory in map(company, (1, 2))]
    meet_after(monkeypatch, capacity, "needs")
    if not locked:
        monkeypatch.setattr(capacity, "lock_segments", lambda keys: None)
    results = at_once(
        *(lambda o=o, u=u: offers.accept(o, user=u, now=at("2026-08-19")) for o, u in made)
    )
    assert Lease.objects.count() == taken
    assert sum(isinstance(result, Refused) for result in results) == 2 - taken


def test_a_default_blocks_after_fourteen_days_and_payment_lifts_it():
    lease, _signatory = running_lease()
    (invoice,), buyer = bill("2026-09"), lease.customer
    waiting = ask(buyer, "Ski", "Moss", at("2026-10-20")).case
    with pytest.raises(Refused, match="nothing overdue"):
        defaults.send_notice(buyer, now=at("2026-11-04"))
    default = defaults.send_notice(buyer, now=at("2026-11-10"))
    with pytest.raises(Refused, match="before 24"):
        defaults.block(default, now=at("2026-11-23"))
    defaults.block(default, now=at("2026-11-24"))
    assert Case.objects.get(pk=waiting.pk).status == "suspended"
    with pytest.raises(Refused, match="no new fibre requests"):
        ask(buyer, "Ski", "Halden", at("2026-11-25"))
    pay(invoice, on="2026-11-26")
    defaults.lift_paid(at("2026-11-26"))
    assert Case.objects.get(pk=waiting.pk).status == "with_staff"


def test_security_is_required_held_and_drawn_on_after_bankruptcy(clock):
    buyer, signatory = company()
    (lease,) = offers.accept(offer_to(buyer, security=40_000), user=signatory, now=at("2026-08-19"))
    with pytest.raises(Refused, match="security"):
        deliver(lease)
    clock.move_to(at("2026-12-01 10:00"))
    clerk, security = world.staff("billing", service="fibre"), Security.objects.get()
    world.tool(clerk, security, "received", reference="G-1")
    deliver(lease)
    (invoice,) = bill("2026-09")
    opened = {"bankruptcy_date": "20.11.2026"}
    assert "At most 40,000.00" in world.tool(clerk, security, "draw", amount="41000", **opened)
    world.tool(clerk, security, "draw", amount="40000", **opened)
    assert (world.remaining(invoice), faults()) == ("5597.51", [])
