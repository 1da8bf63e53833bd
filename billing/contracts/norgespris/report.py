"""The monthly report to RME (Norgespris regulation § 25)."""

from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal

from billing.contracts.grid.charges import KIND
from billing.contracts.grid.facts import use_column
from billing.contracts.grid.models import Agreement, GridContract
from billing.invoicing.models import InvoiceLine
from billing.records.metering.models import Direction, MeterMonth
from tariffs.core.models import overlapping
from tariffs.grouping import grouped_by
from tariffs.money import kwh
from tariffs.periods import Month
from tariffs.schemes.pricing import NORGESPRIS
from tariffs.use import Use

# The report goes to a Norwegian authority, whatever language staff work in.
HEADINGS = (
    "Målepunkt-ID",
    "Startdato",
    "Sluttdato",
    "Sluttbrukergruppe",
    "Næringskode",
    "Totalt forbruk (kWh)",
    "Forbruk med Norgespris (kWh)",
    "Beløp til kunden (NOK)",
    "Type",
)
KINDS = {
    Use.HOUSEHOLD: "husholdning",
    Use.HOLIDAY_HOME: "fritidsbolig",
    Use.HOUSING_COMPANY: "boligselskap",
    Use.FARM_GRID: "gårds- og grendeverk",
}


def rows(month: Month) -> Iterator[list[object]]:
    """A row for each metering point, with what was billed for the month, corrections included."""
    amounts: dict[int, Decimal] = defaultdict(Decimal)
    covered: dict[int, Decimal] = defaultdict(Decimal)
    lines = InvoiceLine.objects.filter(
        code=NORGESPRIS,
        month=month.start,
        invoice__contract_kind=KIND,
        invoice__credits=None,
        invoice__credit_note=None,
    )
    columns = ("invoice__contract_id", "amount", "quantity", "is_correction", "basis")
    for contract_id, amount, quantity, corrects, basis in lines.values_list(*columns).iterator():
        amounts[contract_id] -= amount
        covered[contract_id] += Decimal(basis["kwh_moved"]) if corrects else quantity
    contracts = GridContract.objects.filter(pk__in=amounts).select_related("point")
    uses = dict(contracts.values_list("pk", use_column(month.days.last)))
    agreements = grouped_by(
        "point_id", Agreement.objects.filter(overlapping(month.days), cancelled=False)
    )
    values = MeterMonth.objects.filter(month=month.start, direction=Direction.CONSUMPTION)
    totals = dict(values.values_list("point", "total_wh"))
    for point_id, own in grouped_by("point_id", contracts.order_by("point", "start_date")).items():
        amount, volume = (sum(sums[c.pk] for c in own) for sums in (amounts, covered))
        periods = [agreement.days for agreement in agreements[point_id]]
        if not (amount or volume or periods):
            continue
        use = own[-1].counted_use(uses[own[-1].pk], month.days.last)
        yield [
            own[-1].point.meter_id,
            min((days.start for days in periods), default=None),
            max((days.last for days in periods), default=None),
            "Hytter og fritidshus" if use == Use.HOLIDAY_HOME else "Husholdning",
            own[-1].industry_code,
            kwh(totals[point_id]),
            Decimal(volume).quantize(Decimal("0.001")),
            amount,
            KINDS.get(Use(use), ""),
        ]
