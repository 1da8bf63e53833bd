"""Polling Elhub, and passing on our own orders and cancellations."""

import json
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path

from django.conf import settings
from django.db.models import Exists, OuterRef

from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris.elhub import documents, reconciliation
from billing.contracts.norgespris.models import ElhubContract, ElhubMessage
from billing.output import http_client
from billing.output.failures import Rejected, TryLater
from billing.records.outbox.models import Poll
from billing.records.outbox.sending import send_waiting
from tariffs.errors import Refused
from tariffs.periods import OSLO
from tariffs.schemes.queries import Calendar

MEDIA_TYPE = "application/vnd.api+json"
# Each poll looks this far behind the last, in case the clocks differ.
OVERLAP = timedelta(minutes=15)
MOST_PAGES = 10_000

# A request's query: a dict for the first page, and the ready-made text of the link to the next.
Query = dict[str, str] | str


def is_configured() -> bool:
    return bool(settings.ELHUB["url"])


def poll(now: datetime) -> None:
    """Take in the contracts that have changed in Elhub, and try again those that had a problem."""
    if not is_configured():
        return
    with Poll.running("Elhub", now) as last_success:
        since = (last_success - OVERLAP).astimezone(OSLO) if last_success else None
        filters = {"updatedAt][gt": since.isoformat(timespec="seconds")} if since else {}
        _take_in([*ElhubContract.objects.filter(taken_in=False), *_fetch(filters)], now)


def send_messages(now: datetime) -> bool:
    """Send a batch of waiting orders and cancellations. Returns whether there may be more."""
    if not is_configured():
        return False
    # A metering point's messages go in the order in which they were made.
    ahead = ElhubMessage.objects.filter(
        agreement__point=OuterRef("agreement__point"),
        pk__lt=OuterRef("pk"),
        state=ElhubMessage.State.WAITING,
    )
    messages = ElhubMessage.objects.filter(~Exists(ahead))
    return send_waiting(messages, lambda message: _send(message, now), now=now, limit=50)


def _send(message: ElhubMessage, now: datetime) -> None:
    agreement = message.agreement
    if message.action == ElhubMessage.Action.ORDER:
        status, body = _call("POST", document=documents.of_agreement(agreement))
        if status != 409 or b"CONTRACT_ALREADY_EXISTS" not in body:
            _require_success(status, body)
        # Whatever the answer held, Elhub's own list says what is registered.
        if not _registered(agreement, now):
            raise TryLater("Elhub does not list the contract yet.")
    elif contract := _registered(agreement, now):
        if contract.cancelled_date is None:
            document = documents.of_agreement(agreement, cancel_id=contract.elhub_id)
            _require_success(*_call("PATCH", document=document))
    else:
        raise Rejected("Elhub has no such contract to cancel.")


def _registered(agreement: Agreement, now: datetime) -> ElhubContract | None:
    """Fetch the site's contracts, and return the one that Elhub has for this agreement."""
    _take_in(list(_fetch({"meteringPointId": agreement.point.meter_id})), now)
    return ElhubContract.objects.filter(agreement=agreement).first()


def _take_in(contracts: list[ElhubContract], now: datetime) -> None:
    calendar = Calendar()
    latest = {contract.elhub_id: contract for contract in contracts}
    for contract in reconciliation.in_order(list(latest.values())):
        try:
            reconciliation.take_in(contract, calendar=calendar, now=now)
        except Refused as problem:
            reconciliation.keep_for_staff(contract, problem)


def _fetch(filters: dict[str, str]) -> Iterator[ElhubContract]:
    filters = {"contractType": "Norgespris", **filters}
    query: Query = {f"filter[{name}]": value for name, value in filters.items()}
    for _page in range(MOST_PAGES):
        status, body = _call("GET", query=query)
        try:
            if status != 200:
                raise ValueError(f"HTTP {status}")
            document = json.loads(body)
            yield from filter(None, map(documents.parse, documents.entries(document)))
            following = (document.get("links") or {}).get("next")
        except (ValueError, AttributeError) as error:
            raise TryLater(f"The answer cannot be read: {error}") from None
        if not following:
            return
        # Only the query is followed, so that the token goes nowhere else.
        query = str(following).partition("?")[2]
    raise TryLater("The answer has no last page.")


def _call(
    method: str, *, query: Query | None = None, document: dict[str, object] | None = None
) -> tuple[int, bytes]:
    config = settings.ELHUB
    # Read each time, so that another program can renew it.
    token = Path(config["token_file"]).read_text().strip() if config["token_file"] else ""
    headers = {
        "Authorization": f"Bearer {token or config['token']}",
        "Accept": MEDIA_TYPE,
        "Sender": config["sender"],
        "On-Behalf-Of": config["on_behalf_of"] or config["sender"],
    }
    data = json.dumps(document) if document else None
    if data:
        headers["Content-Type"] = MEDIA_TYPE
    return http_client.call(
        method, f"{config['url']}/contracts", headers=headers, params=query, data=data
    )


def _require_success(status: int, body: bytes) -> None:
    if status >= 300:
        raise Rejected(f"HTTP {status}: {body[:200].decode(errors='replace')}")
