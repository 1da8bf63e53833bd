"""What else has happened among the demo's grid customers."""

from datetime import datetime, timedelta

from billing.cases import operations as cases
from billing.cases.kinds import kind_of
from billing.cases.models import Case
from billing.customers.models import Customer
from billing.grid.models import GridContract
from billing.norgespris import notices, paper
from billing.norgespris.models import Channel
from billing.norgespris.operations import Evidence
from tariffs.periods import DAY, oslo_date


def ask(kind: str, number: str, now: datetime, **values: object) -> Case:
    """Send a request as the customer would, about their first site unless another is given."""
    customer = Customer.objects.get(number=number)
    site = customer.grid_contracts.order_by("pk").first()
    handler = kind_of(kind)
    data = {"contract": site.pk if site else None} | values
    form = handler.form(data, customer=customer, today=oslo_date(now))
    if not form.is_valid():
        raise ValueError(form.errors)
    return cases.open_case(handler, form, user=None, now=now)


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
