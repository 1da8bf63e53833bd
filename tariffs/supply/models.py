"""The supplier's price lists, products on sale, portfolios, trades and closing prices."""

from decimal import Decimal
from typing import Any

import pgtrigger
from django.core.exceptions import ValidationError
from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from tariffs.core.fields import MoneyField, PercentField
from tariffs.core.models import Dated, PriceVersion, no_overlap
from tariffs.core.triggers import audited, frozen_once_billed, notes_change, permanent
from tariffs.market.models import PRICE_AREAS, Area, VolumeProfile
from tariffs.supply.portfolios import TradedPosition
from tariffs.supply.products import Product

HIGHEST_INDEX_FEE_ORE = Decimal("3.55")
HIGHEST_SUCCESS_PERCENT = 20
PHYSICAL_MARKUP_ORE, PHYSICAL_MONTHLY_FEE = Decimal("2.5"), Decimal(99)
STANDING = Q(superseded=False)


class OreField(models.DecimalField[Any, Any]):
    """A price in øre/kWh without VAT."""

    def __init__(self, *args: Any, **options: Any) -> None:
        options.update(max_digits=8, decimal_places=4)
        super().__init__(*args, **options)


class AddOnRate(PriceVersion):
    """The price of a market cost (power terms § 3.1) or an optional service (§§ 3.4, 13).

    It applies from its first version. After that, a gap holds the invoice.
    """

    class Kind(models.TextChoices):
        IMBALANCE = "imbalance", _("Imbalance cost")
        CREDIT_COST = "credit_cost", _("Credit cost")
        EXCHANGE_FEES = "exchange_fees", _("Exchange fees")
        CERTIFICATES = "certificates", _("Electricity certificates")
        GUARANTEES = "guarantees_of_origin", _("Guarantees of origin")
        EXTENDED_REPORT = "extended_report", _("Extended report")
        LIVE_READINGS = "live_readings", _("Live readings")
        LIVE_DEVICE = "live_device", _("Device for live readings")
        PAPER_INVOICE = "paper_invoice", _("Paper invoice")

    kind = models.CharField(_("kind"), max_length=30, choices=Kind)
    value = models.DecimalField(
        _("price"),
        max_digits=9,
        decimal_places=4,
        validators=[MinValueValidator(0)],
        help_text=_("Kroner for reports, live readings and paper invoices. Otherwise øre/kWh."),
    )

    class Meta:
        verbose_name = _("add-on price")
        verbose_name_plural = _("add-on prices")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("one_add_on_rate", "kind", where=STANDING),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("supply_prices")]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.period_text}"


class VariablePrice(PriceVersion):
    """The supplier's own price for an area (power terms § 9.3), or a cap on it (§ 9.3.1)."""

    area = models.CharField(_("price area"), max_length=3, choices=Area)
    is_cap = models.BooleanField(_("a cap"), default=False)
    price_ore = OreField(_("price, øre/kWh"))

    class Meta:
        verbose_name = _("variable price")
        verbose_name_plural = _("variable prices")
        constraints = [
            *PriceVersion.Meta.constraints,
            no_overlap("one_variable_price", "area", "is_cap", where=STANDING),
        ]
        triggers = [frozen_once_billed(), audited(), notes_change("supply_prices")]

    def __str__(self) -> str:
        return f"{self.area} {self.period_text}"


class Portfolio(models.Model):
    """Hedges that the supplier manages for many sites together (power terms § 9.4)."""

    class Kind(models.TextChoices):
        FORUTSIGBAR = "forutsigbar", _("Index, shared by use (Forutsigbar)")
        BALANSERT = "balansert", _("Index, shared by agreed volume (Balansert)")
        OPTIMAL = "optimal", _("Active (Optimal)")
        NORDISK_AKTIV = "nordisk_aktiv", _("Active, with a fee on trades (Nordisk Aktiv)")

    name = models.CharField(_("name"), max_length=60, unique=True)
    kind = models.CharField(_("kind"), max_length=20, choices=Kind)
    fee_ore = OreField(
        _("management fee, øre/kWh"),
        default=0,
        validators=[MinValueValidator(0), MaxValueValidator(HIGHEST_INDEX_FEE_ORE)],
    )
    success_percent = PercentField(
        _("success fee, percent"),
        default=0,
        validators=[MaxValueValidator(HIGHEST_SUCCESS_PERCENT)],
    )
    trade_fee = MoneyField(
        _("fee per MWh traded, kr"), default=0, validators=[MinValueValidator(0)]
    )
    target_percent = PercentField(_("share to hedge, percent"), default=100)
    buys_from = models.DateField(
        _("buys daily slices from"), null=True, blank=True, help_text=_("For an index portfolio.")
    )
    profile = models.ForeignKey(
        VolumeProfile, models.PROTECT, null=True, blank=True, verbose_name=_("volume profile")
    )

    class Meta:
        verbose_name = _("portfolio")
        verbose_name_plural = _("portfolios")
        constraints = [
            models.CheckConstraint(
                name="portfolio_fees_within_ceilings",
                condition=Q(
                    fee_ore__lte=HIGHEST_INDEX_FEE_ORE, success_percent__lte=HIGHEST_SUCCESS_PERCENT
                ),
            )
        ]
        triggers = [audited()]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        allowed = {
            "fee_ore": self.is_index,
            "buys_from": self.is_index,
            "success_percent": not self.is_index,
            "trade_fee": self.kind == self.Kind.NORDISK_AKTIV,
        }
        if wrong := [field for field, may in allowed.items() if getattr(self, field) and not may]:
            raise ValidationError(
                dict.fromkeys(wrong, _("This kind of portfolio does not have that."))
            )

    @property
    def is_index(self) -> bool:
        return self.kind in (self.Kind.FORUTSIGBAR, self.Kind.BALANSERT)

    @property
    def shares(self) -> list[Decimal] | None:
        return self.profile.shares if self.profile else None


class Trade(Dated):
    """A recorded trade, for delivery over its days. A wrong one is undone by its opposite."""

    portfolio = models.ForeignKey(
        Portfolio, models.PROTECT, related_name="trades", verbose_name=_("portfolio")
    )
    reference = models.CharField(_("reference"), max_length=80)
    trade_date = models.DateField(_("traded"))
    area = models.CharField(_("price area"), max_length=3, choices=PRICE_AREAS)
    mwh = models.DecimalField("MWh", max_digits=15, decimal_places=6)
    nok_per_mwh = models.DecimalField("kr/MWh", max_digits=14, decimal_places=6)
    # Release 1.0 recorded the hedge that a leaving site took with it as a trade. Such a row was
    # never traded in the market.
    is_transfer = models.BooleanField(default=False, editable=False)

    class Meta:
        verbose_name = _("trade")
        verbose_name_plural = _("trades")
        constraints = [
            *Dated.Meta.constraints,
            models.UniqueConstraint(fields=["portfolio", "reference"], name="trade_once"),
        ]
        triggers = [
            *permanent(),
            # Its fee falls in the month of the trade, and its result in those of delivery.
            notes_change(
                "portfolio",
                key="ROW.portfolio_id",
                days="daterange(least(ROW.trade_date, ROW.start_date), NULL)",
                operation=pgtrigger.Insert,
                dated=False,
            ),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def position(self) -> TradedPosition:
        return TradedPosition(self.days, self.mwh, self.nok_per_mwh, self.area)


class ClosingPrice(Dated):
    """What delivery over some days cost at the close of a trading day."""

    date = models.DateField(_("date"))
    area = models.CharField(_("price area"), max_length=3, choices=PRICE_AREAS)
    nok_per_mwh = models.DecimalField("kr/MWh", max_digits=9, decimal_places=2)

    class Meta:
        verbose_name = _("closing price")
        verbose_name_plural = _("closing prices")
        constraints = [
            *Dated.Meta.constraints,
            models.UniqueConstraint(
                fields=["date", "area", "start_date", "stop_date"], name="closing_price_once"
            ),
        ]
        triggers = [audited()]

    def __str__(self) -> str:
        return f"{self.area} {self.period_text}"


class BindingKind(models.TextChoices):
    """What a contract's binding counts from (power terms § 12)."""

    NONE = "none", _("No binding")
    FROM_START = "from_start", _("From the start")
    FROM_NOTICE = "from_notice", _("From the notice")


class PricedProduct(models.Model):
    """The fields that name a product and hold its own prices."""

    product = models.CharField(_("product"), max_length=20, choices=Product)
    fixed_price_ore = OreField(_("fixed price, øre/kWh"), null=True, blank=True)
    cap_ore = OreField(_("cap, øre/kWh"), null=True, blank=True)
    premium_ore = OreField(_("premium, øre/kWh"), null=True, blank=True)
    profile = models.ForeignKey(
        VolumeProfile,
        models.PROTECT,
        null=True,
        blank=True,
        verbose_name=_("volume profile"),
        help_text=_("Empty means flat."),
    )
    portfolio = models.ForeignKey(
        Portfolio, models.PROTECT, null=True, blank=True, verbose_name=_("portfolio")
    )

    class Meta:
        abstract = True

    def clean(self) -> None:
        super().clean()
        needs: dict[str, tuple[str, ...]] = {
            "fixed_price_ore": (Product.PHYSICAL_FIXED, Product.FINANCIAL_FIXED),
            "cap_ore": (Product.CAPPED_SPOT,),
            "premium_ore": (Product.CAPPED_SPOT,),
            "portfolio": (Product.PORTFOLIO,),
        }
        for field, products in needs.items():
            given = getattr(self, field) is not None
            if given != (self.product in products):
                cause = (
                    _("This product does not have that.") if given else _("This product needs it.")
                )
                raise ValidationError({field: cause})

    @property
    def has_volume(self) -> bool:
        by_volume = self.portfolio is not None and self.portfolio.kind == Portfolio.Kind.BALANSERT
        return by_volume or self.fixed_price_ore is not None or self.cap_ore is not None

    @property
    def shares(self) -> list[Decimal] | None:
        return self.profile.shares if self.profile else None


def check_site_prices(
    product: str, markup_ore: Decimal | None, monthly_fee: Decimal | None
) -> None:
    """Raise `ValidationError` unless a physical fixed price has those of power terms § 9.1.2."""
    if product == Product.PHYSICAL_FIXED and (markup_ore, monthly_fee) != (
        PHYSICAL_MARKUP_ORE,
        PHYSICAL_MONTHLY_FEE,
    ):
        raise ValidationError(
            _("A physical fixed price has a markup of 2.5 øre and a fee of 99 kr a month.")
        )


class ProductOffer(PricedProduct):
    """A product that is on sale to everyone in the portal. It is not an offer to one customer."""

    name = models.CharField(_("name"), max_length=80)
    markup_ore = OreField(_("markup, øre/kWh"))
    monthly_fee = MoneyField(_("monthly fee, kr"), validators=[MinValueValidator(0)])
    months = models.PositiveSmallIntegerField(
        _("runs for, months"), null=True, blank=True, help_text=_("For a fixed or capped price.")
    )
    binding = models.CharField(
        _("binding"), max_length=12, choices=BindingKind, default=BindingKind.NONE
    )
    binding_months = models.PositiveSmallIntegerField(_("binding, months"), default=0)
    on_sale = models.BooleanField(_("on sale"), default=True)

    class Meta:
        verbose_name = _("product on sale")
        verbose_name_plural = _("products on sale")
        ordering = ["pk"]
        triggers = [audited()]

    def __str__(self) -> str:
        return self.name

    def clean(self) -> None:
        super().clean()
        check_site_prices(self.product, self.markup_ore, self.monthly_fee)
        if (self.fixed_price_ore is not None or self.cap_ore is not None) and not self.months:
            raise ValidationError({"months": _("This product needs it.")})
        if (self.binding != BindingKind.NONE) != bool(self.binding_months):
            raise ValidationError(
                {"binding_months": _("A binding needs its months, and only a binding.")}
            )
