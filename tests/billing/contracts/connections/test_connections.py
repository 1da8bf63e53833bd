"""The connection examples in docs/grid-services.md."""

from decimal import Decimal

import pytest

from billing.contracts.connections import operations
from billing.contracts.connections.models import Connection
from billing.invoicing.models import Invoice
from billing.records.cases import operations as cases
from portal.office.base.display import admin_url
from tariffs.errors import Refused
from tests.billing.contracts.grid_services.steps import approve, ask
from tests.support import world
from tests.support.world import amounts, at, day, faults, letter_texts, site

pytestmark = pytest.mark.usefixtures("installed")
PLACE = {"address": "Tomta 1", "municipality": "5025", "use": "household"}


def accepted(
    serial=1,
    costs=(),
    *,
    kw=10,
    work="new",
    prepaid=False,
    on="2026-06-15",
    org_number="",
    **fields,
):
    customer = site(serial, language="en", org_number=org_number).customer
    connection = ask(customer, "connection", work=work, kw=kw, **PLACE).connection
    Connection.objects.filter(pk=connection.pk).update(**fields)
    for kind, amount, shared in costs:
        connection.costs.create(kind=kind, text="x", estimated=amount, actual=amount, shared=shared)
    offer = operations.send_offer(connection, valid_through=day(on), prepaid=prepaid, now=at(on))
    operations.accept(offer, user=customer.memberships.get().user, now=at(on))
    return connection


def connect(*args, on="2026-06-15", **kwargs):
    """The connection, and what each invoice that it led to comes to without VAT."""
    before = Invoice.objects.count()
    connection = accepted(*args, on=on, **kwargs)
    operations.start(connection, guarantee="G-1", on=day(on))
    operations.finish(connection, on=day(on), now=at(on))
    return connection, [str(i.total - i.vat) for i in Invoice.objects.order_by("pk")[before:]]


def test_prepaid_then_invoiced_at_actual_cost():
    connection = accepted(
        costs=[("labour", 20_000, False), ("materials", 30_000, False)], prepaid=True
    )
    assert "Labour: x: 20,000.00 kr" in letter_texts(connection.case.customer)[1]
    with pytest.raises(Refused, match="in advance"):
        operations.start(connection, guarantee="", on=day("2026-06-16"))
    with pytest.raises(Refused, match="begun or invoiced"):
        cases.withdraw(connection.case, now=at("2026-06-16"))
    assert world.pay(Invoice.objects.get()).amount == 62_500
    operations.start(connection, guarantee="", on=day("2026-06-30"))
    connection.costs.filter(kind="labour").update(actual=24_000)
    operations.finish(connection, on=day("2026-07-01"), now=at("2026-07-02"))
    final = Invoice.objects.latest("pk")
    assert amounts(final) == {"connection": "54000.00", "connection_prepaid": "-50000.00"}
    assert (final.total, faults()) == (5000, [])


def test_work_waits_for_the_guarantee():
    with pytest.raises(Refused, match="security"):
        operations.start(accepted(costs=[("labour", 1, False)]), guarantee="", on=day("2026-06-16"))


def test_reinforcement():
    old = {"replacement_price": 200_000, "years_left": 10, "interest_percent": Decimal(5)}
    _connection, billed = connect(1, [("materials", 500_000, True)], work="reinforcement", **old)
    assert billed == ["377217.35"]


def test_sharing_by_recalculation_refunds_for_ten_years(clock):
    first, billed = connect(1, [("materials", 300_000, True), ("labour", 10_000, False)])
    assert billed == ["310000.00"]
    clock.move_to(at("2036-06-16"))
    assert connect(2, kw=20, joins=first, on="2028-01-10")[1] == ["200000.00", "-200000.00"]
    third = connect(3, kw=30, joins=first, on="2036-06-15")[1]
    assert third == ["150000.00", "-50000.00", "-100000.00"]
    assert connect(4, [("labour", 900, False)], joins=first, on="2036-06-16")[1] == ["900.00"]
    assert faults() == []


def test_sharing_financed_in_advance_never_takes_more_than_the_cost():
    first, billed = connect(1, [("materials", 300_000, True)], sharing="advanced", capacity_kw=60)
    later = [connect(serial, kw=kw, joins=first)[1] for serial, kw in ((2, 20), (3, 40))]
    assert [billed, *later] == [["50000.00"], ["100000.00"], ["150000.00"]]


def test_from_overhead_line_to_cable_and_protection_on_the_pole():
    costs = [("cable", 9000, False), ("machines", 6000, False)]
    connection, billed = connect(1, costs, work="cable")
    assert billed == ["6000.00"]
    approve(ask(connection.case.customer, "pole_protection"))
    contract = connection.case.customer.grid_contracts.get()
    assert amounts(world.billed(contract, "2026-06"))["pole_protection"] == "2100.00"


def test_an_attachment_is_limited_in_type_and_read_only_by_its_owner_and_staff():
    customer, form = site().customer, {"work": "new", "kw": 10, **PLACE}
    script = world.SimpleUploadedFile("map.pdf", b"<script>")
    assert "must be a PDF" in ask(customer, "connection", attachment=script, **form)
    case = ask(customer, "connection", attachment=world.pdf_file(), **form)
    url = f"{admin_url(case, 'attachment')}?message={case.messages.get().pk}"
    readers = world.staff("read_only"), world.staff("sales", service="fibre")
    assert [reader.get(url).status_code for reader in readers] == [200, 404]
