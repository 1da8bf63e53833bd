"""Fetching the spot prices that are missing."""

import tempfile
from datetime import date, datetime
from pathlib import Path

from django.conf import settings
from django.db import transaction
from django.utils.translation import gettext as _

from billing.jobs.imports.formats import entsoe, hvakosterstrommen
from billing.jobs.imports.models import Import
from billing.jobs.imports.operations import load_file
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.source import Source
from billing.output import http_client
from billing.records.metering.models import MeteringPoint
from billing.records.metering.queries import areas_in
from billing.records.outbox.models import Poll
from tariffs.errors import Refused
from tariffs.market.models import ExchangeRate, SpotDay
from tariffs.periods import DAY, Days, midnight, oslo_date

DAYS_BACK = 40
ADDRESSES = {
    "entsoe": "https://web-api.tp.entsoe.eu/api",
    "hvakosterstrommen": "https://www.hvakosterstrommen.no",
}


def fetch_prices(now: datetime) -> None:
    """Fetch each missing day, going on past any that fails.

    A failure is noted on the poll for staff, unless it is tomorrow's prices that are missing.
    """
    name, today = settings.PRICES["source"], oslo_date(now)
    if not name:
        return
    with Poll.running(name, now):
        faults = []
        for area, day in _wanted(Days(today - DAYS_BACK * DAY, today + 2 * DAY), name):
            try:
                _fetch(name, area, day, now)
            except Refused as refusal:
                faults += [f"{area} {day}: {refusal}"] if day <= today else []
        if faults:
            raise Refused(faults[-1])


def _wanted(days: Days, source: str) -> list[tuple[str, date]]:
    stored = SpotDay.objects.filter(date__gte=days.start, superseded=False)
    # ENTSO-E's become final once Nord Pool's rate is loaded, so those are asked for again.
    own_rate = set(
        ExchangeRate.objects.filter(date__gte=days.start, nord_pools=True).values_list(
            "date", flat=True
        )
    )
    done = {
        (day.area, day.date)
        for day in stored
        if None not in day.quarters
        and (day.final or source != "entsoe" or day.date not in own_rate)
    }
    areas = areas_in(days, MeteringPoint.objects.all())
    return [(area, day) for area in areas for day in days.each() if (area, day) not in done]


def _fetch(name: str, area: str, day: date, now: datetime) -> None:
    address = settings.PRICES["url"] or ADDRESSES[name]
    if name == "entsoe":
        if not ExchangeRate.objects.filter(date=day).exists():
            raise Refused(
                _("The exchange rate for %(day)s is missing. Load it first.") % {"day": day}
            )
        query = {
            "securityToken": settings.PRICES["token"],
            "documentType": "A44",
            **dict.fromkeys(("in_Domain", "out_Domain"), entsoe.DOMAINS[area]),
            "periodStart": f"{midnight(day):%Y%m%d%H%M}",
            "periodEnd": f"{midnight(day + DAY):%Y%m%d%H%M}",
        }
        status, body = http_client.call("GET", address, params=query)
    else:
        status, body = http_client.call(
            "GET", f"{address}/api/v1/prices/{day:%Y/%m-%d}_{area}.json"
        )
    if status != 200:
        raise Refused(f"HTTP {status}")
    with tempfile.NamedTemporaryFile() as file, transaction.atomic():
        file.write(body)
        file.flush()
        path, title, options = Path(file.name), f"{name} {area} {day}", Options(now, area=area)
        # An outside service may give prices, and nothing else that could be loaded.
        if not (entsoe if name == "entsoe" else hvakosterstrommen).recognises(
            Source(path, title, options.report)
        ):
            raise Refused(_("The answer holds no prices."))
        outcomes = load_file(path, title, options)
        if outcomes[0].counts["new"] or outcomes[0].counts["changed"]:
            Import(name=title, started_at=now, started_by=name).note(Import.State.LOADED, outcomes)
