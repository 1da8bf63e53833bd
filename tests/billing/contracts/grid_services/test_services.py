"""The other examples in docs/grid-services.md."""

import json
from decimal import Decimal

import pytest

from billing.contracts.grid.models import GridContract, Plant
from billing.contracts.grid_services import disconnections, sms
from billing.contracts.grid_services.models import (
    Disconnection,
    FlexibleAgreement,
    Sms,
    TemporarySupply,
)
from billing.invoicing import documents
from billing.invoicing.explanations import explain
from billing.records.letters.operations import pdf_of
from billing.records.metering import readings
from billing.records.metering.models import MeteringPoint
from tariffs.periods import Month
from tests.billing.contracts.grid_services.steps import approve, ask
from tests.support import world
from tests.support.mock_server import SLOW
from tests.support.world import (
    amounts,
    at,
    bill,
    business,
    day,
    faults,
    reasons,
    site,
    spot,
    tool,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")


def test_permission_comes_as_a_pdf_and_the_limits_hold():
    customer = site(language="en").customer
    assert "needs no permission" in ask(customer, "equipment", equipment="Sauna", kw="4")
    assert "not allowed" in ask(customer, "charger", phases=1, amperes=21)
    assert ask(customer, "charger", phases=1, amperes=20).is_open
    approve(ask(customer, "equipment", equipment="Sauna", kw="7,5"), note="With a soft starter.")
    text = world.pdf_text(pdf_of(customer.letters.latest("pk")))
    assert [
        p for p in ("Permission is given", "Sauna", "7.5", "soft starter") if p not in text
    ] == []


@pytest.mark.parametrize(
    ("amperes", "late", "june", "july"),
    [
        (80, {}, {"cabinet": "340.00", "temporary_supply": "3800.00"}, "340.00"),
        (
            100,
            {"out_of_hours": "on"},
            {"cabinet": "760.00", "temporary_out_of_hours": "5300.00"},
            "760.00",
        ),
    ],
)
def test_temporary_supply_is_billed_for_each_week_begun(amperes, late, june, july):
    customer = site(tariff="").customer
    place = {"address": "Tomta", "municipality": "5025", "use": "household", "cabinet": "on"}
    approve(
        ask(customer, "temporary", amperes=amperes, start_date="17.06.2026", **place),
        start_date="17.06.2026",
        **late,
    )
    end = {"stop_date": "08.07.2026"}
    approve(ask(customer, "temporary_end", supply=TemporarySupply.objects.get().pk, **end), **end)
    (invoice,) = bill("2026-06")
    assert amounts(invoice) == june
    assert "Midlertidig" in world.pdf_text(documents.pdf_of(invoice))
    assert amounts(bill("2026-07")[0]) == {"cabinet": july}
    assert (bill("2026-08"), reasons(), faults()) == ([], [], [])


@pytest.mark.parametrize(
    ("manual", "reopened", "charges"),
    [
        ("no", "2026-10-16", {"reopening": "800.00", "short_term": "829.16"}),
        ("yes", "2027-07-02", {"reopening_manual": "2000.00"}),
    ],
)
def test_closing_and_reopening(manual, reopened, charges, clock):
    world.extend_rates("2028-01-01")
    customer = site(manual_meter=manual).customer
    approve(ask(customer, "close", start_date="01.07.2026"), start_date="01.07.2026")
    case = ask(customer, "reopen", closure=customer.closures.get().pk, on=reopened)
    approve(case, on=reopened, with_fee="on")
    assert (bill("2026-08"), reasons()) == ([], [])
    month, contract = Month.of(day(reopened)), GridContract.objects.latest("pk")
    clock.move_to(at(reopened))
    use(contract, str(month), 2, skip=range(24))
    spot(str(month), 1)
    billed = amounts(bill(str(month))[0])
    assert {c: a for c, a in billed.items() if c.startswith(("reopening", "short"))} == charges


def sawmill(amperes=160, volts=230):
    contract = business(fuse_amperes=amperes, language="en")
    MeteringPoint.objects.update(volts=volts)
    contacts = {"name": "Vakt", "phone": "900 00 000", "second_phone": "+46700000000"}
    return contract, ask(contract.customer, "flexible", start_date="01.07.2026", **contacts)


def agreed():
    contract, case = sawmill()
    approve(case, start_date="01.07.2026", tariff="fore-nt3ar", ordinary_tariff="fore-nt3a")
    return contract, FlexibleAgreement.objects.get()


@pytest.mark.parametrize(
    ("amperes", "volts", "eligible"),
    [(125, 230, False), (126, 230, True), (80, 400, False), (81, 400, True)],
)
def test_who_may_have_flexible_load(amperes, volts, eligible):
    assert ("protection above" not in str(sawmill(amperes, volts)[1])) == eligible


def test_the_contacts_get_sms_although_the_gateway_fails_at_first(server, settings):
    settings.SMS = {"url": server.url, "token": "secret", "sender": "Nett"}
    server.handle, server.faults = lambda request: (200, b""), [(503, b""), SLOW]
    tool(world.staff("customer_service"), agreed()[1], "disconnect", at="10.07.2026 08:30")
    disconnections.reconnect(Disconnection.objects.get(), at=at("2026-07-10 11:30"))
    for hour in (12, 13, 14):
        sms.send_messages(at(f"2026-07-10 {hour}:00"))
    sent = [json.loads(request.body) for request in server.requests[2:]]
    assert [message["to"] for message in sent] == ["+4790000000", "+46700000000"] * 2
    assert "disconnected from 10 Jul 2026 08:30" in sent[0]["text"]
    assert "reconnected" in sent[3]["text"]
    assert server.requests[0].headers["Authorization"] == "Bearer secret"
    assert set(Sms.objects.values_list("state", flat=True)) == {"sent"}


def test_with_no_gateway_staff_are_told_to_call():
    disconnections.disconnect(agreed()[1], at=at("2026-07-10 08:30"))
    sms.send_messages(at("2026-07-10 08:31"))
    assert "2 SMS that were not sent" in world.text_of(world.staff("billing").get("/admin/"))


@pytest.mark.parametrize(("minutes", "kwh", "wh"), [(60, 4, 8000), (15, 1, 12_000)])
def test_use_in_whole_intervals_of_a_disconnection_is_flagged(minutes, kwh, wh):
    contract, agreement = agreed()
    off = disconnections.disconnect(agreement, at=at("2026-07-10 08:30"))
    disconnections.reconnect(off, at=at("2026-07-10 11:30"))
    use(contract, "2026-07", kwh, minutes=minutes)
    disconnections.flag_use(at("2026-07-12"))
    assert Disconnection.objects.values_list("used_wh", "flagged").get() == (wh, True)


def test_asking_for_power_back_means_the_ordinary_tariff_for_the_rest_of_the_year(clock):
    contract, agreement = agreed()
    disconnections.disconnect(agreement, at=at("2026-11-15 20:00"))
    clock.move_to(at("2026-11-16 09:00"))
    approve(ask(contract.customer, "power_back"))
    use(contract, "2026-11", 50)
    billed = amounts(bill("2026-11")[0])
    assert (billed["energy"], billed["demand"], billed["fixed"]) == ("3744.00", "2383.25", "800.00")
    codes = [contract.tariff_on(day(on)).code for on in ("2026-12-31", "2027-01-01")]
    assert (codes, Disconnection.objects.get().ended_at is None) == (
        ["fore-nt3a", "fore-nt3ar"],
        False,
    )


@pytest.mark.parametrize(("kw", "fixed"), [(500, "893.75"), (1000, "2383.33")])
def test_feed_in(kw, fixed):
    contract = business(tariff="fore-nim1")
    use(contract, "2026-11", 200, direction="production")
    spot("2026-11", "0.5")
    assert (bill("2026-11"), "size and loss rate" in reasons()[0]) == ([], True)
    plant = {"contract": contract, "installed_kw": kw, "mean_annual_kwh": 2_000_000}
    Plant.objects.create(
        start_date=day("2026-01-01"), stop_date=day("2026-11-16"), loss_percent=3, **plant
    )
    Plant.objects.create(start_date=day("2026-11-16"), loss_percent=-2, **plant)
    (invoice,) = bill("2026-11")
    assert [str(line.amount) for line in invoice.lines.all()] == [fixed, "1080.00", "-720.00"]
    assert explain(invoice, 3).hours_total == -720
    assert "Innmating" in world.pdf_text(documents.pdf_of(invoice))


def test_a_manual_meter_is_spread_by_its_profile_and_pays_the_surcharge():
    contract = site(manual_meter="yes", language="en")
    starts = Month(2026, 4).clock.starts
    rows = (
        {"profile": "NO3", "start": s.isoformat(), "weight": 2 if 6 <= s.hour < 22 else 1}
        for s in starts
    )
    world.load(world.table(*rows))
    for on, shows in (("2026-04-01", 10_000), ("2026-05-01", 11_200)):
        readings.record(contract.point, on=day(on), register_kwh=Decimal(shows))
    spot("2026-04", "0.5")
    (invoice,) = bill("2026-04")
    # 960 kWh by day at 12.1 øre, and 240 by night at 6.1.
    assert (amounts(invoice)["energy"], amounts(invoice)["manual_meter"]) == ("130.80", "125.00")
    assert "1,200.000 kWh of the use is estimated" in world.pdf_text(documents.pdf_of(invoice))
