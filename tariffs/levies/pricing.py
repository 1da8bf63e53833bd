"""VAT, electricity tax and the Enova levy."""

from collections.abc import Callable
from decimal import Decimal

from django.utils.translation import gettext as _

from tariffs.money import Line, metered_line, monthly_line
from tariffs.periods import Days, Month

# Nordland, Troms and Finnmark.
VAT_FREE_COUNTIES = ("18", "55", "56")
# Finnmark, and Karlsøy, Lyngen, Storfjord, Kåfjord, Skjervøy, Nordreisa and Kvænangen.
TAX_FREE_PREFIXES = ("56", "5534", "5536", "5538", "5540", "5542", "5544", "5546")

# Gives the month's rate of a kind, so that a rate is only missed when it is needed.
RateOf = Callable[[str], Decimal]


def vat_percent(*, private: bool, municipality: str, rate_of: RateOf) -> Decimal:
    if private and municipality.startswith(VAT_FREE_COUNTIES):
        return Decimal(0)
    return rate_of("vat")


def price_levies(
    *,
    month: Month,
    days: Days,
    watt_hours: int,
    private: bool,
    municipality: str,
    reduced_tax: bool,
    vat: Decimal,
    rate_of: RateOf,
) -> list[Line]:
    def per_kwh(code: str, text: str, kind: str) -> Line:
        return metered_line(
            code=code,
            text=text,
            watt_hours=watt_hours,
            price=rate_of(kind) / 100,
            vat_percent=vat,
            basis={"kind": "metered"},
        )

    lines = []
    far_north = municipality.startswith(TAX_FREE_PREFIXES)
    if not (far_north and private):
        if far_north or reduced_tax:
            text, kind = _("Electricity tax, reduced rate"), "reduced_electricity_tax"
        else:
            text, kind = _("Electricity tax"), "electricity_tax"
        lines.append(per_kwh("electricity_tax", text, kind))
    if private:
        lines.append(per_kwh("enova", _("Enova levy"), "enova_private"))
    else:
        lines.append(
            monthly_line(
                code="enova",
                text=_("Enova levy"),
                yearly_price=rate_of("enova_business"),
                days=days.length,
                days_in_month=month.days.length,
                vat_percent=vat,
            )
        )
    return lines
