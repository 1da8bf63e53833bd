"""Meter values, spot prices and the other files, in each of their formats."""

from datetime import UTC, timedelta
from decimal import Decimal
from unittest.mock import patch

from django.core.files.uploadedfile import SimpleUploadedFile
from django.utils import timezone

from billing.contracts.grid import own_readings
from billing.jobs.imports import uploads
from billing.jobs.imports.models import Import
from tariffs.periods import midnight
from tests.billing.jobs.imports import documents
from tests.billing.jobs.imports.test_tariff_files import text as tariff_file
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, FIRST, MONTHS, SHORT_DAY, days_of, hours, month_of
from tests.lives.calculator.price_lists import AREAS, loaded_tariff
from tests.lives.staff import command, file_with, only_if
from tests.lives.town import SPOT, billed_months, by_turns, contract_of, pattern, point_of
from tests.support import world

HOUR = timedelta(hours=1)
METERED = ("home", "firm", "member", "flexible", "shared", "prosumer")
EIC = {"NO1": "10YNO-1--------2", "NO3": "10YNO-3--------J"}


def starts(day):
    return [midnight(day).astimezone(UTC) + hour * HOUR for hour in range(hours(day))]


def load(town, content, name="file.csv"):
    """Mostly straight in, and now and then by the command or the admin's page."""
    road = town.road("command", "upload", "worker", *["load"] * 20, of="load")
    if road == "command":
        with file_with(content, name) as path:
            command("load", path)
    elif road != "load":
        file = SimpleUploadedFile(name, content.encode())
        upload = town.staff.use("upload", Import, file=file, meter_id="", area="")
        if road == "upload":
            town.staff.use("confirm", upload)
        else:
            with patch.object(uploads, "AT_ONCE_BYTES", 0):
                town.staff.use("confirm", upload)
            uploads.advance_next(timezone.now())
        assert Import.objects.get(pk=upload.pk).state == Import.State.LOADED
    else:
        world.load(content, name)


def customer_row(stay, day=None):
    """Its required columns, as they hold on a day."""
    stated = {name: stay.on(name, day or stay.start) for name in ("municipality", "price_area")}
    stated |= {name: stay.terms[name].on(day or stay.start) for name in ("use", "tariff")}
    serial = int(stay.customer) - 1000
    return world.customer_row(serial, meter_id=stay.site.meter, start_date=stay.start, **stated)


def plant_row(stay, start, plant=None):
    names = ("installed_kw", "mean_annual_kwh", "loss_percent")
    values = dict(zip(names, plant or stay.on("plant", start), strict=True))
    return {"meter_id": stay.site.meter, "start_date": start, **values}


def load_tariff(ore):
    world.load(tariff_file(("2026-01-01", "null", ore)), "loaded.yml")


def load_profile(town):
    shares = [12, 11, 10, 8, 7, 5, 5, 5, 7, 8, 10, 12]
    town.dice.shuffle(shares)
    rows = ({"profile": "seasons", "month": n, "share": s} for n, s in enumerate(shares, 1))
    world.load(world.table(*rows))
    town.facts.profiles["seasons"] = shares


def read_meter(town, site, month):
    """At the month's end. The profile is flat, and each hour has whole kWh."""
    if not site.readings:
        site.readings[FIRST] = 1000
        town.staff.use("enter_reading", point_of(site), on=FIRST, register_kwh=1000)
    stop = days_of(month)[-1] + DAY
    kwh = site.readings[month] + sum(sum(site.used[day]) for day in days_of(month)) // 1000
    town.staff.use("enter_reading", point_of(site), on=stop, register_kwh=kwh)
    site.readings[stop] = kwh
    site.missing -= set(days_of(month))


@act(1)
def give_a_reading_again(town, life):
    """The customer's number is taken, at once or by staff, and then put right."""
    stay = town.stay(life, "manual")
    on = town.pick(on for on in stay.site.readings if stay.start <= on <= stay.stop)
    right = stay.site.readings[on]
    town.note(on)
    case = own_readings.give(
        contract_of(stay), on=on, register_kwh=Decimal(right + 1), user=None, now=timezone.now()
    )
    if case:
        town.staff.approve(case)
    town.staff.use("enter_reading", point_of(stay.site), on=on, register_kwh=right)


def load_month(town, month):
    """Some sites lack the 15th, and are held until it comes."""
    wanted, hourly = [], [start for day in days_of(month) for start in starts(day)]
    world.load("profile;start;weight\n" + "".join(f"even;{s.isoformat()};1\n" for s in hourly))
    for site in town.facts.sites:
        if site.kind == "manual":
            read_meter(town, site, month)
        else:
            gap = site.kind in ("home", "firm") and town.chance(25 if town.thorough else 5)
            wanted.append((site, [day for day in days_of(month) if not (gap and day.day == 15)]))
    town.store(wanted)
    for area in AREAS:
        store_spot(town, area, month)


def store_spot(town, area, month):
    hourly = [price for day in days_of(month) for price in town.facts.spot[area][day]]
    world.spot(f"{month:%Y-%m}", [price / 1000 for price in hourly], area)


def freeze_weights(site, month):
    """§ 2.2: a cap and a portfolio keep the values that were first billed."""
    before = {day: site.used[day] for day in days_of(month)}
    if site.kind == "member":
        only_if(any(month in billed_months(supply, "hedge") for supply in site.supplies))
        site.shared_by = before | site.shared_by
    for supply in site.supplies:
        if any(month in billed_months(holder) for holder in supply.holders):
            supply.first_billed = before | supply.first_billed


@act(5)
def correct_a_month_of_values(town, life):
    site, month = town.stay(life, *METERED).site, town.pick(town.months_run)
    # Now and then so much that the contract is held.
    correct(town, site, month, [wh * town.pick([1, 1, 9]) for wh in pattern(town, site)])


def correct(town, site, month, pair):
    freeze_weights(site, month)
    town.note((month, pair))
    site.used |= {day: by_turns(day, pair) for day in days_of(month)}
    town.store([(site, days_of(month))])


@act(3)
def correct_a_day_of_values(town, life):
    site, month = town.stay(life, *METERED).site, town.pick(town.months_run)
    day = town.pick(day for day in days_of(month) if day != SHORT_DAY)
    values = by_turns(day, pattern(town, site))
    hourly = list(zip(starts(day), (wh / 1000 for wh in values), strict=True))
    # Each is registered after the last, as Elhub's must be to count.
    registered = (timezone.now() + next(town.serials) * HOUR / 3600).isoformat(timespec="seconds")
    series = documents.elhub_series(
        {at: kwh for at, (_start, kwh) in enumerate(hourly, 1)}, registered=registered
    )
    for old, new in {
        world.meter_id(1): site.meter,
        "2026-01-01T00:00:00+01:00": midnight(day).isoformat(),
        "2026-01-02T00:00:00+01:00": midnight(day + DAY).isoformat(),
    }.items():
        series = series.replace(old, new)
    local = timezone.localtime
    formats = {
        "table.csv": "meter_id;start;kwh\n"
        + "".join(f"{site.meter};{start.isoformat()};{kwh}\n" for start, kwh in hourly),
        "elhub.xml": documents.elhub(series),
        "METER.csv": "Fra;Til;Målenavn;Volum;Enhet;Kvalitet;Registreringstidspunkt\n"
        + "".join(
            f"{s.isoformat()};{(s + HOUR).isoformat()};KWH 60 Forbruk;{kwh};kWh;Målt;{registered}\n"
            for s, kwh in hourly
        ),
        "older-METER.csv": "Fra;Til;KWH 60 Forbruk\n"
        + "".join(
            f"{local(s):%d.%m.%Y %H:%M};{local(s + HOUR):%d.%m.%Y %H:%M};{kwh}\n"
            for s, kwh in hourly
        ),
    }
    name = town.road(*formats)
    town.note((day, values[:2]))
    freeze_weights(site, month)
    load(town, formats[name], name.replace("METER", site.meter))
    site.used[day] = values
    site.missing.discard(day)


@act()
def correct_what_was_fed_in(town, life):
    site, month = town.stay(life, "plant", "prosumer").site, town.pick(town.months_run)
    pair = pattern(town, site)
    site.fed |= {day: by_turns(day, pair) for day in days_of(month)}
    town.store([(site, days_of(month))])


@act(6)
def load_missing_values(town, life):
    site = town.stay(life, "home", "firm").site
    day = town.pick(sorted(day for day in site.missing if month_of(day) in town.months_run))
    town.store([(site, [day])])


@act(6)
def estimate_missing_values(town, life):
    site = town.stay(life, "home", "firm").site
    day = town.pick(sorted(day for day in site.missing if month_of(day) in town.months_run))
    # The three nearest like days are alike, so the record has their mean already.
    only_if(all(site.used[day + weeks * 7 * DAY] == site.used[day] for weeks in (-2, -1, 1)))
    # Only the same customer's days count as like days.
    around = (day - 14 * DAY, day, day + 7 * DAY)
    periods = (own for stay in site.stays for _key, own in stay.contracts())
    only_if(any(all(each in own for each in around) for own in periods))
    town.staff.use("estimate", point_of(site), month=world.Month.of(day), direction="consumption")
    site.missing.discard(day)


@act(4)
def correct_a_reading(town, life):
    site, month = town.stay(life, "manual").site, only_if(town.months_run)[-1]
    wh = town.pick([1000, 3000, 8000])
    site.used |= {day: [wh] * hours(day) for day in days_of(month)}
    read_meter(town, site, month)


@act(every=40)
def correct_a_month_of_spot(town):
    area, month, pair = town.pick(AREAS), town.pick(town.months_run), town.dice.choices(SPOT, k=2)
    town.note((area, month, pair))
    town.facts.spot[area] |= {day: by_turns(day, pair) for day in days_of(month)}
    store_spot(town, area, month)


@act(every=40)
def correct_a_day_of_spot(town):
    area, month, price = town.pick(AREAS), town.pick(town.months_run), town.pick(SPOT)
    day = town.pick(day for day in days_of(month) if day != SHORT_DAY)
    quarters = [midnight(day) + n * HOUR / 4 for n in range(97)]
    times = [f"{timezone.localtime(start):%d.%m.%Y %H:%M:%S}" for start in quarters]
    formats = {
        "table.csv": "area;start;nok_per_mwh;minutes\n"
        + "".join(f"{area};{start.isoformat()};{price};60\n" for start in starts(day)),
        "nord-pool.json": documents.nord_pool([price], str(day), exchangeRate=10).replace(
            "NO3", area
        ),
        "nord-pool.csv": f"Delivery Start (CET);Delivery End (CET);{area} Price (NOK)\n"
        + "".join(f"{times[n]};{times[n + 1]};{price}\n" for n in range(96)),
        "entsoe.xml": documents.entsoe({1: price / 10}, str(day), area=EIC[area]),
        "AREA.json": documents.hvakosterstrommen(str(day), price / 1000),
    }
    name = town.road(*formats)
    town.note((area, day, price))
    if name == "entsoe.xml":
        world.load(world.table({"date": day, "eur_nok": 10, "source": "Nord Pool"}))
    world.load(formats[name], name.replace("AREA", area))
    # A price from hvakosterstrommen.no never replaces a final one.
    if name != "AREA.json":
        town.facts.spot[area][day] = [price] * 24


@act(1, every=60)
def load_the_tariff_anew(town):
    ore = town.pick([9, 12, 20])
    load_tariff(ore)
    town.facts.prices["loaded"].update(
        dict.fromkeys(town.facts.prices["loaded"], loaded_tariff(ore))
    )


@act(4)
def load_a_plant_row(town, life):
    stay = town.stay(life, "plant")
    latest = max(FIRST, *stay.terms["plant"])
    day = town.pick([latest, town.day(latest, min(stay.stop, MONTHS[-1]))])
    plant = town.pick([500, 1200]), town.pick([600_000, 2_000_000]), town.pick([3, -2, 0])
    town.note((day, plant))
    world.load(world.table(plant_row(stay, day, plant)))
    stay.terms["plant"][day] = plant
