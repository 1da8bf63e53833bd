"""The demo's customers, and their meter values."""

from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import numpy as np

from billing.contracts.grid.register.operations import update_register
from billing.contracts.grid.register.rows import ContractCells, HomesCells, RegisterRow
from billing.records.metering.models import Direction, MeteringPoint
from billing.records.metering.operations import SeriesKey, store_values
from billing.records.metering.series import ESTIMATED, MEASURED, Incoming
from portal.demo import made_up
from tariffs.errors import Refused
from tariffs.grid.models import Tariff
from tariffs.periods import DAY, Days, Month
from tariffs.schemes.models import NorgesprisPeriod
from tariffs.use import Use

SOURCE = "Oppdiktet / made up"
TARIFF = "eksempeldal"
FIRST_NAMES = "Ola Ingrid Per Sigrid Amir Liv Jon Marit Wei Solveig Nils Eva Tor Fatima Odd Randi"
LAST_NAMES = ("Eksempel", "Prøvesen", "Testdal", "Liksom", "Fiktiv", "Dikterud", "Mønsterli")
STREETS = ("Eksempelveien", "Prøvebakken", "Liksomgata", "Testlia", "Diktarvegen")


@dataclass
class DemoSite:
    serial: int
    number: str
    name: str
    use: str = Use.HOUSEHOLD
    yearly_kwh: int = 17_000
    tariff: str | None = TARIFF
    norgespris: bool = False
    # Days after the demo's first day.
    moves_in: int = 0
    moves_out: int = 0
    in_quarters: bool = False
    customer: dict[str, str] = field(default_factory=dict)
    point: dict[str, str | int] = field(default_factory=dict)
    homes: HomesCells = field(default_factory=lambda: HomesCells())


MISSING_HOURS, LEAKING = 12, 13
SITES = [
    DemoSite(1, "1001", "Kari Eksempel", norgespris=True, customer={"email": "kari@example.com"}),
    DemoSite(
        2,
        "1001",
        "Kari Eksempel",
        Use.HOLIDAY_HOME,
        6000,
        point={"site_address": "Prøvesetra 4, 9999 Eksempeldal"},
    ),
    DemoSite(
        3,
        "1002",
        "Áile Čuđit Prøvesen",
        yearly_kwh=22_000,
        in_quarters=True,
        customer={"email": "aile@example.com"},
    ),
    DemoSite(
        4,
        "1003",
        "Máhtte Ŋuolja Liksom",
        norgespris=True,
        point={"municipality": "5601", "price_area": "NO4"},
    ),
    DemoSite(5, "1004", "Jane Sample", norgespris=True, customer={"language": "en"}),
    DemoSite(6, "1005", "Frans Flyttesen", norgespris=True, moves_out=258),
    DemoSite(6, "1006", "Nina Nyinnflyttet", moves_in=258),
    DemoSite(7, "1007", "Stig Storforbruk", yearly_kwh=52_000, norgespris=True),
    DemoSite(8, "1008", "Hilde Hyttefolk", Use.HOLIDAY_HOME, 11_000, "fore-nu100", norgespris=True),
    DemoSite(
        9,
        "1009",
        "Manfred Manuell",
        yearly_kwh=9000,
        tariff="fore-nu100",
        point={"manual_meter": True},
    ),
    *(
        DemoSite(
            10 + index,
            str(1010 + index),
            f"{name} {LAST_NAMES[index % 7]}",
            yearly_kwh=7000 + 1300 * index,
            norgespris=index % 2 == 0,
        )
        for index, name in enumerate(FIRST_NAMES.split())
    ),
    DemoSite(30, "2001", "Liksom Bakeri AS", Use.BUSINESS, 420_000, "fore-nt3a", in_quarters=True),
    DemoSite(
        31,
        "2001",
        "Liksom Bakeri AS",
        Use.BUSINESS,
        48_000,
        point={"site_address": "Liksomgata 2, 9999 Eksempeldal"},
    ),
    DemoSite(
        32,
        "2002",
        "Prøve Sagbruk AS",
        Use.BUSINESS,
        1_300_000,
        "fore-nt3ar",
        point={"fuse_amperes": 1000, "volts": 400},
    ),
    DemoSite(33, "2003", "Fiktiv Frisør AS", Use.BUSINESS, 26_000),
    DemoSite(34, "2004", "Testdal Verksted AS", Use.BUSINESS, 135_000, "fore-nu100"),
    DemoSite(35, "2005", "Mønster Datasenter AS", Use.BUSINESS, 2_400_000, "fore-nt3a"),
    DemoSite(
        40,
        "3001",
        "Eksempeltoppen Borettslag",
        Use.HOUSING_COMPANY,
        90_000,
        homes={"dwellings": 12, "other_use_percent": Decimal(25)},
    ),
    DemoSite(
        41,
        "3002",
        "Dikterud Grendeverk SA",
        Use.FARM_GRID,
        60_000,
        norgespris=True,
        homes={"dwellings": 3, "holiday_homes": 2},
    ),
]


def add_customers(first_day: date) -> None:
    tariffs = dict(Tariff.objects.values_list("code", "pk"))
    periods = list(NorgesprisPeriod.objects.filter(stop_date__gt=first_day))
    rows = [
        _row(
            site, tariffs, first_day, max(period.start_date, first_day) if site.norgespris else None
        )
        for site in SITES
        for period in periods
    ]

    def fault(row: RegisterRow, cause: str, column: str) -> None:
        raise Refused(cause)

    update_register(rows, fault=fault, before_writing=lambda: None)


def _row(
    site: DemoSite, tariffs: dict[str, int], first_day: date, norgespris: date | None
) -> RegisterRow:
    serial = int(site.number)
    customer = {
        "name": site.name,
        "address": f"{STREETS[serial % 5]} {serial % 97}",
        "postcode": "9999",
        "city": "Eksempeldal",
    }
    if serial > 2000:
        customer |= {"org_number": made_up.org_number(serial), "email": f"post{serial}@example.com"}
    else:
        customer["national_id"] = made_up.national_id(serial)
    if serial % 3 == 0:
        customer["bank_account"] = made_up.bank_account(serial)
    if 1002 < serial < 2000 and serial % 4:
        customer["email"] = f"kunde{serial}@example.com"
    contract: ContractCells = {"use": site.use, "annual_kwh": site.yearly_kwh}
    if site.tariff:
        contract["tariff_id"] = tariffs[site.tariff]
    if site.moves_out:
        contract["stop_date"] = first_day + site.moves_out * DAY
    return RegisterRow(
        line=0,
        number=site.number,
        meter_id=made_up.meter_id(site.serial),
        start_date=first_day + site.moves_in * DAY,
        customer=customer | site.customer,
        point={"municipality": "3430", "price_area": "NO1"} | site.point,
        contract=contract,
        homes=site.homes,
        norgespris_from=norgespris,
    )


def add_values(days: Days, *, with_faults: bool) -> None:
    """`with_faults` leaves two contracts for staff to look into."""
    month = Month.of(days.start)
    points = dict(MeteringPoint.objects.values_list("meter_id", "pk"))
    arrivals = {}
    for site in SITES:
        wh = made_up.hourly_use(site.serial, site.use, site.yearly_kwh, month)[month.hours_of(days)]
        if with_faults and site.serial == LEAKING:
            wh = wh + 14_000
        slots = np.arange(len(wh)) * 4
        if site.in_quarters:
            slots, wh = np.arange(len(wh) * 4), wh.repeat(4) // 4
        if with_faults and site.serial == MISSING_HOURS:
            slots, wh = np.delete(slots, range(200, 206)), np.delete(wh, range(200, 206))
        quality = np.full_like(wh, ESTIMATED if site.point.get("manual_meter") else MEASURED)
        key = SeriesKey(points[made_up.meter_id(site.serial)], Direction.CONSUMPTION, month)
        arrivals[key] = Incoming(slots, wh, quality, np.zeros_like(wh), np.zeros_like(wh))
    store_values(arrivals, source=SOURCE)


def revise_values(month: Month) -> None:
    """New values for two days that are billed, so that the next invoice has a correction."""
    site = SITES[0]
    point = MeteringPoint.objects.get(meter_id=made_up.meter_id(site.serial))
    wh = made_up.hourly_use(site.serial, site.use, site.yearly_kwh, month)[:48] // 2
    key = SeriesKey(point.pk, Direction.CONSUMPTION, month)
    store_values({key: Incoming.hourly(np.arange(48), wh, MEASURED)}, source=SOURCE)
