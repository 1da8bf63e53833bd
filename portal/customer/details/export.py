"""Everything that is stored about a customer, as a zip of JSON and CSV."""

import io
import json
import zipfile
from collections.abc import Iterator
from datetime import date

from django.core.serializers.json import DjangoJSONEncoder
from django.db.models import Model, QuerySet

from billing.contracts.grid.access import Occupant, own_hours
from billing.contracts.grid.models import GridContract
from billing.invoicing.models import InvoiceLine
from billing.output.spreadsheets import as_csv
from billing.records.cases.models import Message
from billing.records.customers.models import Customer
from tariffs.money import kwh
from tariffs.periods import DAY

# These are left out: secrets, and what is about staff or the product's own workings.
LEFT_OUT = ("national_id_", "code_hash", "assignee", "author", "basis", "user_id", "scan", "error")

# A database row, by column name.
Row = dict[str, object]


def archive(customer: Customer, today: date) -> bytes:
    data: dict[str, Row | list[Row]] = {
        "customer": _rows(Customer.objects.filter(pk=customer.pk))[0]
        | {"national_id": customer.reveal_national_id()},
        "invoice_lines": _rows(InvoiceLine.objects.filter(invoice__customer=customer)),
        "messages": _rows(Message.objects.filter(case__customer=customer, internal=False)),
    }
    # The tables are found through the customer's relations, so that a new one is exported without
    # being listed here.
    for relation in Customer._meta.related_objects:
        model = relation.field.model
        data[model._meta.label_lower] = _rows(
            model._default_manager.filter(**{relation.field.name: customer})
        )
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as bundle:
        text = json.dumps(data, cls=DjangoJSONEncoder, ensure_ascii=False, indent=1)
        bundle.writestr("data.json", text)
        for contract in customer.grid_contracts.with_days().select_related("point"):
            values = as_csv(("meter_id", "start", "kwh", "quality"), _values(contract, today))
            bundle.writestr(f"values-{contract.point.meter_id}-{contract.start_date}.csv", values)
    return file.getvalue()


def _rows(rows: QuerySet[Model]) -> list[Row]:
    return [
        {name: value for name, value in row.items() if not name.startswith(LEFT_OUT)}
        for row in rows.order_by("pk").values()
    ]


def _values(contract: GridContract, today: date) -> Iterator[list[object]]:
    own = contract.days.clip(contract.start_date, today + DAY)
    viewer = Occupant(contract.customer_id)
    for month, hours in (own_hours(viewer, contract.point_id, own) if own else {}).items():
        span = month.hours_of(contract.within(month.days) or month.days)
        for hour in (hour for hour in range(span.start, span.stop) if hours.known[hour]):
            quality = "estimated" if hours.estimated[hour] else "measured"
            yield [
                contract.point.meter_id,
                month.clock.starts[hour],
                kwh(int(hours.wh[hour])),
                quality,
            ]
