"""Reading and writing Elhub's JSON:API documents."""

from datetime import date

from django.utils.translation import gettext as _

from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris.models import ElhubContract
from billing.records import identifiers
from tariffs import parsing
from tariffs.periods import DAY, OSLO, midnight, oslo_date

# Whether each status means cancelled.
STATUSES = {
    **dict.fromkeys(("Initiated", "Activated", "Expired", "active", "inactive"), False),
    "Cancelled": True,
}


def entries(document: object) -> list[object]:
    """The contracts in a document, not yet read. Raises `ValueError` if it has no `data`."""
    data = document.get("data") if isinstance(document, dict) else None
    if not isinstance(data, list | dict):
        raise ValueError(_("“%(key)s” is missing.") % {"key": "data"})
    return data if isinstance(data, list) else [data]


def parse(entry: object) -> ElhubContract | None:
    """An unsaved contract, or None for another type of contract. Raises `ValueError`."""

    def text(path: str, *, required: bool = True) -> str:
        value = entry
        for key in path.split("."):
            value = value.get(key) if isinstance(value, dict) else None
        if required and value in (None, ""):
            raise ValueError(_("“%(key)s” is missing.") % {"key": path})
        return "" if value is None else parsing.tidy(str(value))

    def day(path: str, otherwise: date | None = None) -> date:
        value = text(path, required=otherwise is None)
        return oslo_date(parsing.instant(value)[0]) if value or not otherwise else otherwise

    if text("attributes.contractType").lower() != "norgespris":
        return None
    start, last = day("attributes.startDate"), day("attributes.endDate")
    cancelled = parsing.choice(text("attributes.status"), STATUSES)
    if last < start and not cancelled:
        raise ValueError(_("The last day is before the first."))
    updated = text("meta.updatedAt", required=False)
    return ElhubContract(
        elhub_id=text("id")[:100],
        meter_id=identifiers.meter_id(text("relationships.meteringPoint.data.id")),
        start_date=start,
        last_date=last,
        ordered_date=day("meta.createdAt", start),
        cancelled_date=day("attributes.cancelledAt", start) if cancelled else None,
        updated_at=parsing.instant(updated)[0] if updated else None,
    )


def of_agreement(agreement: Agreement, *, cancel_id: str = "") -> dict[str, object]:
    """The document that orders an agreement, or with `cancel_id`, cancels Elhub's contract."""
    cancellation = getattr(agreement, "cancellation", None)
    stop = cancellation.former_stop_date if cancellation else agreement.days.stop
    attributes: dict[str, str | bool] = {
        "contractType": "Norgespris",
        "startDate": agreement.start_date.isoformat(),
        "endDate": (stop - DAY).isoformat(),
    }
    point = {"type": "metering-point", "id": agreement.point.meter_id}
    entry = {
        "type": "contract",
        "attributes": attributes,
        "relationships": {"meteringPoint": {"data": point}},
    }
    if cancel_id:
        entry["id"] = cancel_id
        # An order that fell with a mistaken move-in has no cancellation, and never held.
        when = cancellation.registered_at if cancellation else agreement.order.registered_at
        # A paper form counts by its postmark, not by when it was registered.
        if cancellation and oslo_date(when) != cancellation.date:
            when = midnight(cancellation.date)
        attributes["isCancelled"] = True
        attributes["cancelledAt"] = when.astimezone(OSLO).isoformat(timespec="seconds")
    return {"data": [entry]}
