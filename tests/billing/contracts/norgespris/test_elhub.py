"""Against a mock on loopback, written from Elhub's API description."""

import json

import pytest

from billing.contracts.grid.models import Agreement
from billing.contracts.norgespris.elhub import exchange
from billing.contracts.norgespris.models import ElhubContract, ElhubMessage
from billing.jobs.imports.problems import FileRefused
from billing.records.outbox.models import Poll
from tests.billing.contracts.norgespris.steps import cancel, change_price, order
from tests.support.mock_server import SLOW
from tests.support.world import at, day, letter_texts, load, meter_id, site

pytestmark = pytest.mark.usefixtures("installed")

NOON, LATER = at("2026-06-15 12:00"), at("2026-06-15 14:00")


def entry(start="2026-06-10", key="a", serial=1, updated="2026-06-10", **attributes):
    defaults = {
        "contractType": "Norgespris",
        "startDate": start,
        "endDate": "2026-12-31",
        "status": "Initiated",
    }
    return {
        "type": "contract",
        "id": key,
        "attributes": defaults | attributes,
        "relationships": {
            "meteringPoint": {"data": {"type": "metering-point", "id": meter_id(serial)}}
        },
        "meta": {"createdAt": f"{start}T09:00:00+02:00", "updatedAt": f"{updated}T09:00:00+02:00"},
    }


def load_entries(*entries):
    return load(json.dumps({"data": entries}), "contracts.json").counts


@pytest.fixture
def elhub(server, settings):
    settings.ELHUB = settings.ELHUB | {
        "url": server.url,
        "token": "secret",
        "sender": "7080000000001",
    }
    server.contracts = []

    def handle(request):
        if request.method == "GET":
            return 200, {"data": server.contracts}
        sent = json.loads(request.body)["data"][0]
        if request.method == "PATCH":
            server.contracts[-1]["attributes"] |= sent["attributes"] | {"status": "Cancelled"}
            return 204, b""
        if any(c["attributes"]["status"] != "Cancelled" for c in server.contracts):
            return 409, {"errors": [{"code": "CONTRACT_ALREADY_EXISTS"}]}
        server.contracts.append(
            entry(sent["attributes"]["startDate"], f"id{len(server.contracts)}")
        )
        return 201, b""

    server.handle = handle
    return server


def test_a_file_gives_an_agreement_once_and_a_cancellation_undoes_it():
    contract = site()
    assert (load_entries(entry()), load_entries(entry())) == ({"new": 1}, {"same": 1})
    assert (Agreement.objects.get().last_date, ElhubMessage.objects.count()) == (
        day("2026-12-31"),
        0,
    )
    load_entries(
        entry(status="cancelled", cancelledAt="2026-06-12T08:00:00+02:00", updated="2026-06-12")
    )
    assert load_entries(entry()) == {"same": 1}
    assert Agreement.objects.get().cancelled
    assert len(letter_texts(contract.customer)) == 2


def test_a_cancellation_after_a_price_change_ends_it_from_the_change():
    site(norgespris_from="2026-01-01")
    change_price("2026-06-01", 50)
    load_entries(entry("2026-01-01", status="Cancelled", cancelledAt="2026-06-12T08:00:00+02:00"))
    assert (Agreement.objects.get().cancelled, Agreement.objects.get().last_date) == (
        False,
        day("2026-05-31"),
    )


def test_a_cancelled_contract_and_its_successor_load_in_any_order():
    site()
    load_entries(
        entry("2026-06-13", "b"), entry(status="Cancelled", cancelledAt="2026-06-12T08:00:00Z")
    )
    assert Agreement.objects.get().start_date == day("2026-06-13")


@pytest.mark.parametrize(
    ("bad", "cause"),
    [
        (entry(key="b", serial=9), "not known"),
        (entry(key="b", status="Odd"), "not one of"),
        ({"attributes": 7}, "is missing"),
    ],
)
def test_a_bad_entry_refuses_the_file(bad, cause):
    site()
    with pytest.raises(FileRefused, match=f"entry 2: .*{cause}"):
        load_entries(entry(), bad)
    assert not Agreement.objects.exists()


def test_nothing_is_sent_until_it_is_configured(server):
    order(site())
    exchange.poll(NOON)
    exchange.send_messages(NOON)
    assert (server.requests, ElhubMessage.objects.get().attempts) == ([], 0)


def test_an_order_and_its_cancellation_are_passed_on(elhub):
    contract = site()
    agreement = order(contract)
    exchange.send_messages(NOON)
    posted = elhub.requests[0]
    assert (posted.headers["Authorization"], posted.headers["Sender"]) == (
        "Bearer secret",
        "7080000000001",
    )
    assert posted.headers["Content-Type"] == "application/vnd.api+json"
    assert json.loads(posted.body)["data"][0]["attributes"] == {
        "contractType": "Norgespris",
        "startDate": "2026-06-15",
        "endDate": "2026-12-31",
    }
    cancel(agreement, contract)
    exchange.poll(NOON)
    assert Agreement.objects.get().cancelled
    exchange.send_messages(LATER)
    patched = json.loads(elhub.requests[-1].body)["data"][0]
    assert (patched["id"], patched["attributes"]["isCancelled"]) == ("id0", True)
    exchange.poll(LATER)
    assert set(ElhubMessage.objects.values_list("state", flat=True)) == {"sent"}
    assert len(letter_texts(contract.customer)) == 2


def test_an_order_that_is_undone_before_it_leaves_is_never_sent(elhub):
    contract = site()
    cancel(order(contract), contract)
    exchange.send_messages(NOON)
    assert elhub.requests == []


def test_where_elhub_has_it_already_its_dates_hold_and_the_customer_is_told(elhub):
    elhub.contracts.append(entry("2026-06-10"))
    contract = site()
    order(contract)
    exchange.send_messages(NOON)
    agreement = Agreement.objects.get()
    assert (agreement.start_date, agreement.order.cancel_until) == (
        day("2026-06-10"),
        day("2026-06-24"),
    )
    assert "10.06.2026–31.12.2026" in letter_texts(contract.customer)[-1]
    assert ElhubMessage.objects.get().state == "sent"


@pytest.mark.parametrize("fault", [(401, b""), (500, b""), SLOW, (200, b"")])
def test_a_failed_message_waits_and_is_tried_again(elhub, fault):
    order(site())
    elhub.faults.append(fault)
    for _attempt in range(2):
        exchange.send_messages(NOON)
    message = ElhubMessage.objects.get()
    assert (message.state, message.attempts, bool(message.error)) == ("waiting", 1, True)
    exchange.send_messages(LATER)
    assert (ElhubMessage.objects.get().state, len(elhub.contracts)) == ("sent", 1)


def test_a_message_that_elhub_refuses_goes_to_staff(elhub):
    order(site())
    elhub.faults.append((400, b"bad date"))
    exchange.send_messages(NOON)
    assert (ElhubMessage.objects.get().state, ElhubMessage.objects.get().error) == (
        "failed",
        "HTTP 400: bad date",
    )


@pytest.mark.parametrize("fault", [(401, b""), (500, b""), SLOW, (200, b""), (200, b"[1]")])
def test_a_failed_poll_loses_nothing(elhub, fault):
    exchange.poll(NOON)
    elhub.faults.append(fault)
    exchange.poll(LATER)
    assert Poll.objects.get().error
    exchange.poll(LATER)
    assert elhub.requests[-1].query == {
        "filter[contractType]": "Norgespris",
        "filter[updatedAt][gt]": "2026-06-15T11:45:00+02:00",
    }


def test_a_polled_contract_for_an_unknown_meter_waits_for_its_customer(elhub):
    elhub.contracts.append(entry())
    exchange.poll(NOON)
    assert "not known" in ElhubContract.objects.get().problem
    site()
    elhub.contracts.clear()
    exchange.poll(LATER)
    assert Agreement.objects.get().in_elhub.taken_in
