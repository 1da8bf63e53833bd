"""The sane range of every number that is typed on a page. Files are not held to these."""

from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.translation import gettext as _

from tariffs import formats

ORE, KRONER, PERCENT = "øre/kWh", "kr", "%"


@dataclass(frozen=True)
class Range:
    low: int | str
    high: int | str
    unit: str
    or_zero: bool = False
    # Whether it may be negative. The limits then apply to its absolute value.
    signed: bool = False
    # A rate or price is compared with the one that it follows. A plain amount is not.
    is_price: bool = True

    def holds(self, value: Decimal) -> bool:
        size = abs(value) if self.signed else value
        return Decimal(self.low) <= size <= Decimal(self.high) or (self.or_zero and not value)

    def show(self, value: Decimal | int | str) -> str:
        return f"{_figure(value)}{formats.NO_BREAK_SPACE}{self.unit}".strip()

    def refusal(self, value: Decimal) -> str:
        text = (
            _("It must be from %(low)s to %(high)s, or 0.")
            if self.or_zero
            else _("It must be from %(low)s to %(high)s.")
        )
        limits = text % {"low": _figure(self.low), "high": self.show(self.high)}
        sign = [_("It may be negative.")] if self.signed else []
        return " ".join([limits, *sign, self._likely_slip(value)])

    def _likely_slip(self, value: Decimal) -> str:
        if self.unit in (ORE, PERCENT) and self.holds(value * 100):
            text = (
                _("Did you type kroner? %(typed)s kr is %(meant)s øre.")
                if self.unit == ORE
                else _("Type %(meant)s for %(meant)s percent, not %(typed)s.")
            )
            return text % {"typed": _figure(value), "meant": _figure(value * 100)}
        # Two lost decimals are the commonest slip: 713 for 7,13, or øre for kroner.
        for shift in (-2, -1, -3, 3) if Decimal(self.low) > 0 else ():
            if self.holds(meant := value.scaleb(shift)):
                return _("Did you mean %(meant)s?") % {"meant": self.show(meant)}
        return _("Check the unit and the decimal mark.")


def _figure(value: Decimal | int | str) -> str:
    return formats.number(Decimal(value), 0, 5)


def _amount(low: int, high: int, unit: str = KRONER) -> Range:
    return Range(low, high, unit, is_price=False)


_POWER_PRICE = Range(10, 1000, ORE)
_ADD_ON = Range("0.02", 20, ORE, or_zero=True)
_GRID_FEE = Range(10, 50_000, KRONER, or_zero=True)
_FIBRE_RATE = Range("0.1", 50, KRONER)
_FIBRE_PERCENT = Range(1, 60, PERCENT, or_zero=True)
_INDEX = Range("0.1", 20, PERCENT, or_zero=True, signed=True, is_price=False)
_COST = _amount(0, 1_000_000_000)

# A range is looked up as `Model.field:kind`, then as `Model.field`, and last as `field`.
RANGES = {
    # Public rates
    "PublicRate.value:vat": Range(5, 35, PERCENT),
    "PublicRate.value:electricity_tax": Range("0.5", 40, ORE, or_zero=True),
    "PublicRate.value:reduced_electricity_tax": Range("0.1", 4, ORE, or_zero=True),
    "PublicRate.value:enova_private": Range("0.1", 5, ORE, or_zero=True),
    "PublicRate.value:enova_business": Range(100, 5000, KRONER, or_zero=True),
    # Late payment
    "LateTerms.interest_percent": Range(2, 30, PERCENT),
    "LateTerms.fee": Range(10, 200, KRONER, or_zero=True),
    "LateTerms.compensation": Range(100, 2000, KRONER, or_zero=True),
    # Strømstøtte and Norgespris
    "threshold_ore": Range(20, 300, ORE),
    "SupportRate.percent": Range(10, 100, PERCENT, or_zero=True),
    "NorgesprisPrice.price_ore": Range(10, 200, ORE),
    "home_cap_kwh": Range(500, 20_000, "kWh"),
    "holiday_home_cap_kwh": Range(100, 9000, "kWh", or_zero=True),
    # Grid tariffs
    "energy_ore": Range("0.5", 100, ORE, or_zero=True, signed=True),
    "feed_in_ore": Range("0.1", 10, ORE, or_zero=True),
    "fixed_monthly": Range(10, 50_000, KRONER, or_zero=True),
    "manual_meter_monthly": Range(10, 1000, KRONER, or_zero=True),
    "threshold": _amount(0, 100_000, ""),
    "yearly_price": Range(50, 1_000_000, KRONER, or_zero=True),
    "monthly_price": Range(1, 400, KRONER, or_zero=True),
    "loss_percent": Range("0.1", 20, PERCENT, or_zero=True, signed=True),
    "energy_percent": _amount(-90, 200, PERCENT),
    "fixed_percent": _amount(-90, 200, PERCENT),
    # Grid fees
    "reopening": _GRID_FEE,
    "reopening_manual": _GRID_FEE,
    "temporary_supply": _GRID_FEE,
    "temporary_out_of_hours": _GRID_FEE,
    "small_cabinet": Range(10, 5000, KRONER, or_zero=True),
    "large_cabinet": Range(10, 5000, KRONER, or_zero=True),
    "pole_protection": _GRID_FEE,
    # Connections
    "Connection.interest_percent": Range("0.5", 20, PERCENT, or_zero=True, is_price=False),
    "replacement_price": _COST,
    "estimated": _COST,
    "actual": _COST,
    # Power products
    "markup_ore": Range("0.1", 50, ORE, or_zero=True, signed=True),
    "monthly_fee": Range(1, 2000, KRONER, or_zero=True),
    "fixed_price_ore": Range(10, 500, ORE),
    "cap_ore": _POWER_PRICE,
    "price_ore": _POWER_PRICE,
    "premium_ore": Range("0.5", 50, ORE, or_zero=True),
    "index_percent": _INDEX,
    "exit_fee": Range(100, 50_000, KRONER, or_zero=True),
    "exit_ore": Range("0.5", 50, ORE, or_zero=True),
    # Power add-ons
    "AddOnRate.value:imbalance": _ADD_ON,
    "AddOnRate.value:credit_cost": _ADD_ON,
    "AddOnRate.value:exchange_fees": _ADD_ON,
    "AddOnRate.value:certificates": _ADD_ON,
    "AddOnRate.value:guarantees_of_origin": _ADD_ON,
    "AddOnRate.value:extended_report": Range(5, 1000, KRONER, or_zero=True),
    "AddOnRate.value:live_readings": Range(5, 1000, KRONER, or_zero=True),
    "AddOnRate.value:live_device": Range(50, 5000, KRONER, or_zero=True),
    "AddOnRate.value:paper_invoice": Range(1, 200, KRONER, or_zero=True),
    # Portfolios. The power terms set the first two ceilings.
    "fee_ore": Range("0.05", "3.55", ORE, or_zero=True),
    "success_percent": Range(1, 20, PERCENT, or_zero=True),
    "trade_fee": Range("0.1", 50, KRONER, or_zero=True),
    "target_percent": Range(5, 100, PERCENT, or_zero=True),
    # Dark fibre
    "short_metres": Range(1000, 2_000_000, "m"),
    "medium_metres": Range(1000, 2_000_000, "m"),
    "short_rate": _FIBRE_RATE,
    "medium_rate": _FIBRE_RATE,
    "long_rate": _FIBRE_RATE,
    "minimum": Range(1000, 500_000, KRONER, or_zero=True),
    "establishment_per_end": Range(500, 140_000, KRONER, or_zero=True),
    "oslo_percent": _FIBRE_PERCENT,
    "five_year_percent": _FIBRE_PERCENT,
    "ten_year_percent": _FIBRE_PERCENT,
    "extras_percent": _FIBRE_PERCENT,
    "IndexAdjustment.percent": _INDEX,
    "annual_rent": Range(1000, 1_000_000_000, KRONER),
    "attenuation_db": _amount(0, 1000, "dB"),
    "labour": _amount(0, 10_000_000),
    "materials": _amount(0, 10_000_000),
    # Amounts that are no price. The page that takes one shows what it does, and asks.
    "amount": _amount(-1_000_000_000, 1_000_000_000),
    "reduction": _amount(0, 10_000_000),
    "security": _COST,
    "register_kwh": _amount(0, 999_999_999, "kWh"),
    "other_use_percent": _amount(0, 100, PERCENT),
    "kw": _amount(0, 1_000_000, "kW"),
}


def range_of(field: str, model: type[models.Model] | None = None, kind: str = "") -> Range | None:
    name = (model._meta.concrete_model or model).__name__ if model else ""
    keys = (f"{name}.{field}:{kind}", f"{name}.{field}", field)
    return next((RANGES[key] for key in keys if key in RANGES), None)
