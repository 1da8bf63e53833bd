"""The product's own table of power contracts: a row per site and product."""

from collections import Counter
from collections.abc import Callable, Mapping
from decimal import Decimal
from functools import partial
from typing import NamedTuple, TypeVar

from django.db import transaction
from django.db.models import Model, QuerySet
from django.utils.translation import gettext as _

from billing.contracts.grid.access import Staff
from billing.contracts.supply.models import ProductPeriod
from billing.contracts.supply.operations import loaded_contracts, mandates
from billing.jobs.imports.formats import customers
from billing.jobs.imports.formats.meter_values import METER_HEADINGS
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Row, Table
from billing.records import identifiers
from billing.records.customers.models import Customer
from billing.records.customers.queries import customers_among
from billing.records.metering.models import MeteringPoint
from tariffs import parsing
from tariffs.core.locks import lock_named
from tariffs.errors import Refused
from tariffs.market.models import VolumeProfile
from tariffs.market.profiles import FLAT
from tariffs.periods import DAY, oslo_date
from tariffs.supply.models import PHYSICAL_MARKUP_ORE, PHYSICAL_MONTHLY_FEE, Portfolio
from tariffs.supply.products import Product

LAYOUT = Layout(
    required={
        "customer_number": customers.CUSTOMER_HEADINGS,
        "meter_id": METER_HEADINGS,
        "product": "produkt",
        "start_date": customers.START_HEADINGS,
        "markup_ore": "påslag påslag_øre",
        "monthly_fee": "månedsbeløp månedsgebyr fastbeløp",
    },
    optional={
        "end_date": customers.END_HEADINGS,
        "fixed_price_ore": "fastpris fastpris_øre",
        "annual_volume_kwh": "årsvolum årsvolum_kwh avtalt_volum",
        "profile": "profil",
        "cap_ore": "pristak pristak_øre tak",
        "premium_ore": "premie premie_øre",
        "portfolio": "portefølje",
    },
)
LINES_LISTED = 20
PRODUCTS = {
    **{product: product for product in Product.values},
    "fysisk fastpris": Product.PHYSICAL_FIXED,
    "finansiell fastpris": Product.FINANCIAL_FIXED,
    "spot med tak": Product.CAPPED_SPOT,
    "plusskunde": Product.PROSUMER,
    "variabel": Product.VARIABLE,
}


M = TypeVar("M", bound=Model)


class ContractRow(NamedTuple):
    row: Row
    customer: Customer
    point: MeteringPoint
    period: ProductPeriod
    markup_ore: Decimal
    monthly_fee: Decimal


def load(table: Table, options: Options) -> Counter[str]:
    table.source.require_at_most(50)
    lock_named("register")
    profiles = {FLAT: None} | {profile.name: profile for profile in VolumeProfile.objects.all()}
    portfolios = {portfolio.name: portfolio for portfolio in Portfolio.objects.all()}
    rows = table.rows()
    parsed = [each for row in rows if (each := _parse(row, profiles, portfolios, options.staff))]
    table.problems.check()
    # Export rests on consumption, and a later product on the one before it.
    parsed.sort(key=lambda each: (each.period.product == Product.PROSUMER, each.period.start_date))
    counts: Counter[str] = Counter()
    mended: list[int] = []
    left: list[int] = []
    for row, customer, point, period, markup_ore, monthly_fee in parsed:
        try:
            entered = mandates.entered_by(options.staff, customer, point, now=options.now)
            with transaction.atomic(), entered:
                outcome = loaded_contracts.take_in(
                    customer,
                    point,
                    period,
                    markup_ore=markup_ore,
                    monthly_fee=monthly_fee,
                    on=oslo_date(options.now),
                    mends_end=partial(mended.append, row.line),
                    leaves_change=partial(left.append, row.line),
                )
                counts[outcome] += 1
        except Refused as refusal:
            row.fault(refusal)
    if mended:
        table.source.notes.append(_about_mended_ends(mended))
    if left:
        table.source.notes.append(_about_changes_that_stand(left))
    return counts


def _listed(lines: list[int]) -> str:
    first = sorted(lines)[:LINES_LISTED]
    return ", ".join(map(str, first)) + (" …" if len(lines) > LINES_LISTED else "")


def _about_changes_that_stand(lines: list[int]) -> str:
    return _(
        "The product or the prices from the row's first day have been changed here, and that "
        "change stands. Lines: %(lines)s"
    ) % {"lines": _listed(lines)}


def _about_mended_ends(lines: list[int]) -> str:
    return _(
        "An earlier last day only mends the record, with no cost of leaving, since the contract "
        "has no binding and was not signed here. Lines: %(lines)s"
    ) % {"lines": _listed(lines)}


def _customer_and_point(row: Row, staff: Staff | None) -> tuple[Customer, MeteringPoint]:
    """Staff find only their own customers and those customers' sites, and learn of no others."""
    known, points = Customer.objects.all(), MeteringPoint.objects.all()
    no_customer = no_point = _("%(text)s is not known. Load the customers first.")
    if staff and not staff.of_every_seller:
        known = customers_among(known, staff.seller_ids)
        no_customer = _(
            "%(text)s is not one of your customers. For another seller's, record a consent first."
        )
        no_point = _("%(text)s is not a metering point of that customer's.")
    customer = row.required(
        "customer_number", _known(known, "number", customers.customer_number, no_customer)
    )
    if staff and not staff.of_every_seller:
        points = points.filter(grid_contracts__customer=customer) if customer else points.none()
    find_point = _known(points, "meter_id", identifiers.meter_id, no_point)
    return customer, row.required("meter_id", find_point)


def _known(
    rows: QuerySet[M], field: str, parse: Callable[[str], str], cause: str
) -> Callable[[str], M]:
    def find(text: str) -> M:
        found = rows.filter(**{field: parse(text)}).first()
        if found is None:
            raise ValueError(cause % {"text": parsing.quoted(text)})
        return found

    return find


def _parse(
    row: Row,
    profiles: Mapping[str, VolumeProfile | None],
    portfolios: Mapping[str, Portfolio],
    staff: Staff | None,
) -> ContractRow | None:
    ore = partial(parsing.bounded, low=-1000, high=5000)
    end_date = row.optional("end_date", parsing.day)
    period = ProductPeriod(
        product=row.required("product", partial(parsing.choice, choices=PRODUCTS)),
        start_date=row.required("start_date", parsing.day),
        stop_date=end_date + DAY if end_date else None,
        annual_volume_kwh=row.optional(
            "annual_volume_kwh", partial(parsing.whole_number, low=0, high=10**11)
        ),
        profile=row.optional("profile", partial(parsing.choice, choices=profiles)),
        portfolio=row.optional("portfolio", partial(parsing.choice, choices=portfolios)),
        **{name: row.optional(name, ore) for name in ("fixed_price_ore", "cap_ore", "premium_ore")},
    )
    customer, point = _customer_and_point(row, staff)

    def price(column: str, parse: Callable[[str], Decimal], physical: Decimal) -> Decimal:
        """The terms give the prices of a physical fixed price, so its cells may be empty."""
        if period.product == Product.PHYSICAL_FIXED and not row.cells[column].strip():
            return physical
        return row.required(column, parse)

    markup_ore = price("markup_ore", ore, PHYSICAL_MARKUP_ORE)
    fee = price("monthly_fee", partial(parsing.bounded, low=0, high=10**6), PHYSICAL_MONTHLY_FEE)
    if row.sound and end_date and end_date < period.start_date:
        row.fault(_("The last day is before the first."), "end_date")
    return ContractRow(row, customer, point, period, markup_ore, fee) if row.sound else None
