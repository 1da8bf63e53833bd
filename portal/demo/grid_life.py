"""What else has happened among the demo's grid customers."""

from datetime import datetime, timedelta

from billing.contracts.connections import operations as connections
from billing.contracts.grid.models import GridContract
from billing.contracts.grid_services import disconnections, flexible
from billing.contracts.grid_services.case_kinds.temporary import Connected
from billing.contracts.grid_services.models import Sms
from billing.contracts.norgespris import notices, paper
from billing.contracts.norgespris.models import Channel
from billing.contracts.norgespris.operations import Evidence
from billing.records.cases import operations as cases
from billing.records.cases.models import Case
from billing.records.customers.models import Customer
from portal.customer.cases.forms import CASE_FORMS
from tariffs.grid.models import Tariff
from tariffs.periods import DAY, HOUR, oslo_date

CONNECTION_COSTS = (
    ("materials", "Nettstasjon og 240 m kabel", 84_000),
    ("labour", "Montør, 22 timer", 24_200),
    ("machines", "Gravemaskin, 2 dager", 18_500),
)


def ask(kind: str, number: str, now: datetime, **values: object) -> Case:
    """Send a request as the customer would, about their first site unless another is given."""
    customer = Customer.objects.get(number=number)
    site = customer.grid_contracts.order_by("pk").first()
    data = {"contract": site.pk if site else None} | values
    form = CASE_FORMS[kind](data, customer=customer, today=oslo_date(now))
    if not form.is_valid():
        raise ValueError(form.errors)
    return form.send(user=None, now=now)


def add_recent_events(now: datetime) -> None:
    today = oslo_date(now)
    contract = GridContract.objects.get(customer__number="1015")
    paper.register_order(
        point=contract.point,
        number=contract.customer.reveal_national_id(),
        evidence=Evidence(Channel.PAPER, now, None, "signature", today, today - 4 * DAY),
        next_period=False,
        name=contract.customer.name,
        phone="00000000",
        email="",
    )
    ask(
        "move",
        "1019",
        now - timedelta(days=1),
        stop_date=str(today + 30 * DAY),
        address="Nyveien 1",
        postcode="9999",
        city="Eksempeldal",
    )
    notices.send_due(now)


def add_services(now: datetime) -> None:
    today = oslo_date(now)
    place = {"municipality": "3430", "use": "household"}
    cabin = place | {"address": "Prøvesetra 9, 9999 Eksempeldal"}
    connection = ask("connection", "1001", now - 9 * DAY, work="new", kw=25, **cabin).connection
    for kind, text, amount in CONNECTION_COSTS:
        connection.costs.create(kind=kind, text=text, estimated=amount, shared=amount > 30_000)
    connections.send_offer(connection, valid_through=today + 30 * DAY, prepaid=True, now=now)
    ask("charger", "1016", now, phases=3, amperes=32)
    building = place | {"address": "Testlia 30, 9999 Eksempeldal", "amperes": 63, "cabinet": True}
    order = ask("temporary", "1018", now, start_date=today, **building)
    cases.approve(order, Connected(start_date=today, out_of_hours=False), note="", now=now)
    sawmill = GridContract.objects.get(customer__number="2002")
    agreement = flexible.agree(
        sawmill,
        start_date=sawmill.start_date,
        tariff=Tariff.objects.get(code="fore-nt3ar"),
        ordinary_tariff=Tariff.objects.get(code="fore-nt3a"),
        contacts=[("Vakt Eksempel", "00000000")],
    )
    disconnections.reconnect(
        disconnections.disconnect(agreement, at=now - 3 * DAY), at=now - 3 * DAY + 3 * HOUR
    )
    Sms.objects.update(state=Sms.State.SENT, sent_at=now)
    disconnections.flag_use(now)
