"""The grid tariffs that come with the product."""

from datetime import date
from decimal import Decimal

from tariffs.grid.models import FeeList, Tariff
from tariffs.grid.operations import PublishedVersion, publish_tariff
from tariffs.grid.prices import EnergyException, GridPrices, Method, Step

WINTER = (11, 12, 1, 2, 3)
FORE = "Føre AS, prisliste 2022"


def _steps(table: str, *, times: int = 1) -> tuple[Step, ...]:
    """Read "threshold:price" pairs."""
    pairs = (pair.split(":") for pair in table.split())
    return tuple(Step(Decimal(threshold), Decimal(price) * times) for threshold, price in pairs)


NU100 = GridPrices(
    energy_price=Decimal("0.121"),
    exceptions=(
        EnergyException("Sommer natt", Decimal("0.061"), 22, 5),
        EnergyException("Vinter dag", Decimal("0.141"), months=WINTER),
        EnergyException("Vinter natt", Decimal("0.081"), 22, 5, months=WINTER),
    ),
    method=Method.HIGHEST_HOUR,
    steps=_steps(
        "0:238 2:309 5:381 10:452 15:523 20:595 25:1547 50:2617 75:3569 100:4759 150:6424 200:8922",
        times=12,
    ),
)
NT3A = GridPrices(
    energy_price=Decimal("0.11"),
    exceptions=(EnergyException("Vinter", Decimal("0.13"), months=WINTER),),
    demand_bands=_steps("0:59.58 100:50.42 150:41.67 200:36.67 500:35", times=12),
    fixed_monthly=Decimal(1000),
)
NT3AR = GridPrices(
    energy_price=Decimal("0.066"),
    exceptions=(EnergyException("Vinter", Decimal("0.078"), months=WINTER),),
    demand_bands=_steps("0:35.75 100:30.25 150:25 200:22 500:21", times=12),
    fixed_monthly=Decimal(600),
)
NIM1 = GridPrices(energy_price=Decimal(0), feed_in_price=Decimal("0.0143"))
VIERMIE = GridPrices(
    energy_price=Decimal("0.164"),
    exceptions=(EnergyException("Dag", Decimal("0.228"), 6, 21),),
    method=Method.THREE_PEAKS,
    steps=_steps(
        "0:3408 5:4944 10:6921.6 15:9609.6 20:12470.4 25:23702.4 50:43468.8 100:78460.8 "
        "200:120748.8"
    ),
)

TARIFFS = (
    ("fore-nu100", "Føre NU100, prisliste 2022", FORE, date(2022, 1, 1), NU100),
    ("fore-nt3a", "Føre NT3A, prisliste 2022", FORE, date(2022, 1, 1), NT3A),
    ("fore-nt3ar", "Føre NT3AR, prisliste 2022", FORE, date(2022, 1, 1), NT3AR),
    ("fore-nim1", "Føre NIM1, prisliste 2022", FORE, date(2022, 1, 1), NIM1),
    ("viermie-2026", "Viermie 2026", "Fri nettleie, CC BY 4.0", date(2026, 1, 1), VIERMIE),
)
# The tariffs that need a flexible-load agreement, each with the one that a site has without.
ORDINARY_TARIFFS = {"fore-nt3ar": "fore-nt3a"}
SIZES = {
    "fore-nu100": Tariff.Size.SMALL,
    "fore-nt3a": Tariff.Size.LARGE,
    "fore-nt3ar": Tariff.Size.LARGE,
}
# Grid terms: the fees for reopening, temporary supply and protection on the pole.
FEES = {
    "reopening": 800,
    "reopening_manual": 2000,
    "temporary_supply": 3800,
    "temporary_out_of_hours": 5300,
    "small_cabinet": 170,
    "large_cabinet": 380,
    "pole_protection": 2100,
}


def install() -> None:
    """Add the tariffs and the list of fees, where they are not there already."""
    for code, name, source, start_date, prices in TARIFFS:
        if not Tariff.objects.filter(code=code).exists():
            version = PublishedVersion(start_date, None, prices)
            publish_tariff(code=code, name=name, source=source, versions=[version])
            Tariff.objects.filter(code=code).update(size=SIZES.get(code, ""))
    if not FeeList.objects.exists():
        FeeList.objects.create(start_date=date(2022, 1, 1), **FEES)
