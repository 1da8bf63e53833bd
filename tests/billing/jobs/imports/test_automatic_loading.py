"""Zips, the inbox, the price job and the calendar of gaps."""

import os
import time

import pytest
from django.urls import reverse

from billing.jobs.imports import fetching, inbox
from billing.jobs.imports.models import Import
from billing.jobs.imports.reading import archives
from billing.records.customers.models import Customer
from billing.records.metering.models import MeterMonth
from billing.records.outbox.models import Poll
from tariffs.errors import Refused
from tariffs.market.models import SpotDay
from tests.billing.jobs.imports.documents import (
    elhub,
    elhub_series,
    entsoe,
    hvakosterstrommen,
    zipped,
)
from tests.support import world
from tests.support.mock_server import SLOW
from tests.support.world import (
    amounts,
    at,
    bill,
    customer_row,
    load,
    site,
    spot,
    table,
    text_of,
    use,
)

pytestmark = pytest.mark.usefixtures("installed")
FILES = {
    "a/values.xml": elhub(elhub_series({1: 1})),
    "b.xml": entsoe({1: 10}),
    "y.csv": table(customer_row()),
    "z.csv": table({"date": "2026-01-05", "eur_nok": 11}),
}


def test_a_zip_loads_in_the_order_that_its_files_need_and_whole_or_not_at_all():
    with pytest.raises(
        Refused, match=r"(?s)all.zip/c.xml, line 1.*Nothing was loaded from all.zip\.$"
    ):
        load(zipped(FILES | {"c.xml": entsoe({0: 1})}), name="all.zip")
    assert not Customer.objects.exists()
    load(zipped({"inner.zip": zipped(FILES), "__MACOSX/._a": "x", ".DS_Store": "x"}))
    assert (MeterMonth.objects.count(), SpotDay.objects.count()) == (1, 1)


def test_the_limits_of_a_zip(monkeypatch):
    deep = zipped(FILES)
    for _level in range(3):
        deep = zipped({"a.zip": deep})
    monkeypatch.setattr(archives, "ALWAYS_ALLOWED_BYTES", 0)
    for content, cause in (
        (deep, "at most 3 deep"),
        (zipped({"a.csv": "0" * 10**7}), "300 times its size"),
        (zipped(FILES)[:-30], "damaged"),
    ):
        with pytest.raises(Refused, match=cause):
            load(content)


def test_the_inbox_takes_finished_files_and_keeps_each_one(
    settings, tmp_path, django_capture_on_commit_callbacks
):
    folder = tmp_path / "inbox"
    folder.mkdir()
    for name, content in (FILES | {"bad.csv": "?", "c.part": "?", "fresh.csv": "?"}).items():
        path = folder / name.replace("/", "-")
        path.write_text(content)
        os.utime(path, (time.time() - (0 if name == "fresh.csv" else 100),) * 2)
    inbox.take_files(at("2026-06-15 12:00"))
    assert not Import.objects.exists()
    settings.INBOX = str(folder)
    with django_capture_on_commit_callbacks(execute=True):
        inbox.take_files(at("2026-06-15 12:00"))
    found = [
        sorted(p.name for p in folder.glob(pattern))
        for pattern in ("*.*", "refused/*/*", "loaded/*/*")
    ]
    assert found == [
        ["c.part", "fresh.csv"],
        ["bad.csv"],
        ["a-values.xml", "b.xml", "y.csv", "z.csv"],
    ]


@pytest.fixture(params=["entsoe", "hvakosterstrommen"])
def source(request, installed, server, settings, monkeypatch):
    site()
    load(table({"date": "2026-01-05", "eur_nok": 11}, {"date": "2026-01-06", "eur_nok": 11}))
    monkeypatch.setattr(fetching, "DAYS_BACK", 0)
    settings.PRICES = {"source": request.param, "url": server.url, "token": "hemmelig"}

    def answer(asked):
        if asked.path == "/api/v1/prices/2026/01-05_NO3.json":
            return 200, hvakosterstrommen().encode()
        wanted = {
            "periodStart": "202601042300",
            "in_Domain": "10YNO-3--------J",
            "securityToken": "hemmelig",
        }
        return (
            (200, entsoe({1: 10}).encode()) if wanted.items() <= asked.query.items() else (404, b"")
        )

    server.handle = answer
    return server


@pytest.mark.parametrize(
    "fault",
    [
        (404, b""),
        (200, b""),
        (200, b"[]"),
        SLOW,
        (500, b""),
        (200, b"<Publication_MarketDocument><ty"),
        (200, table(customer_row(2)).encode()),
    ],
    ids=range(7),
)
def test_a_bad_answer_is_shown_to_staff_and_the_next_try_mends_it(source, fault):
    source.faults = [fault]
    fetching.fetch_prices(at("2026-01-05 14:00"))
    error = Poll.objects.get().error
    assert error
    assert "hemmelig" not in error
    assert (SpotDay.objects.count(), Customer.objects.count()) == (0, 1)
    for _twice in range(2):
        fetching.fetch_prices(at("2026-01-05 17:00"))
    assert (Poll.objects.get().error, SpotDay.objects.get().final, Import.objects.count()) == (
        "",
        False,
        1,
    )


def test_a_gap_is_shown_estimated_billed_as_such_and_corrected():
    contract = site()
    use(contract, "2026-01", 2, skip=range(200, 203))
    clerk = world.staff("billing")
    page = text_of(clerk.get(reverse("admin:imports_import_gaps"), {"month": "2026-01"}))
    assert "8 No price: NO3 9 Sites: 1 No price: NO3" in page
    assert "Hours: 3" in page
    world.tool(clerk, contract.point, "estimate", month="2026-01", direction="consumption")
    spot("2026-01", 1)
    (invoice,) = bill("2026-01")
    assert (str(invoice.total), invoice.details["estimated_wh"]) == ("377.51", 6000)
    use(contract, "2026-01", [2] * 200 + [3] * 3 + [2] * 541)
    # 995 kWh by day at 14.1 øre is 140.30, against the 139.87 that was billed.
    assert amounts(world.billed(contract, "2026-02"), corrections=True)["energy"] == "0.43"


def test_plants_load_from_a_table():
    contract = world.business(tariff="fore-nim1")
    plant = {"meter_id": world.meter_id(1), "installed_kw": 500, "mean_annual_kwh": "2 000 000"}
    rows = table(
        *(
            plant | {"start_date": on, "loss_percent": rate}
            for on, rate in (("1.1.2026", "3,5"), ("1.7.2026", -2))
        )
    )
    assert [dict(+load(rows).counts) for _twice in range(2)] == [{"new": 2}, {"same": 2}]
    assert str(contract.plants.earliest("start_date").last_date) == "2026-06-30"
