"""What the letters to a power customer say."""

from collections.abc import Callable, Sequence
from datetime import date, datetime

from django.utils.translation import gettext as _

from billing.contracts.supply.charges.exit_costs import ExitCost
from billing.contracts.supply.models import PowerContract, SitePrice, Supply
from billing.contracts.supply.models.contracts import LOADED_NAME
from billing.records.customers.models import Customer
from billing.records.customers.queries import seller_of
from billing.records.customers.roles import Service
from billing.records.letters import operations as post
from billing.records.letters.content import Content
from billing.records.letters.models import Terms
from tariffs import formats
from tariffs.formats import day
from tariffs.supply.models import VariablePrice


def send(to: PowerContract, compose: Callable[[], Content], now: datetime) -> None:
    """Write a letter in the customer's language, and keep it on the contract."""
    to.letters.add(post.write(to.customer, seller_of(Service.SUPPLY), compose, now=now))


def applied_on(supply: Supply, on: date) -> list[tuple[object, str]]:
    """The product, prices and add-ons that a site had on a day, as labels and values."""
    price = supply.price_on(on)
    add_ons = ", ".join(str(add_on) for add_on in supply.add_ons.all() if add_on.covers(on))
    return [
        (_("Meter ID"), supply.point.meter_id),
        (_("Supply"), supply.period_text),
        *supply.product_on(on).facts(),
        *(price.facts() if price else ()),
        *([(_("Add-ons"), add_ons)] if add_ons else ()),
    ]


def contract(made: PowerContract) -> Content:
    """The contract as it now stands, with each site and the accepted terms."""
    name = f"#{made.pk}" if made.name == LOADED_NAME else made
    content = Content(_("Power contract: %(name)s") % {"name": name})
    if made.signatory:
        content.facts((_("Signed by"), made.signatory), (_("Date"), day(made.signed_date)))
    return _with_agreement(content, made)


def taken_over(new: PowerContract, former: Customer, start: date) -> Content:
    """Tells a company that a contract has been transferred to it (power terms § 5)."""
    content = Content(_("You have taken over a power contract"))
    text = _(
        "%(former)s has transferred the contract to you from %(day)s. "
        "Its products, prices and binding go on as they were."
    )
    content.say(text % {"former": former.name, "day": day(start)}).facts((_("Contract"), new))
    return _with_agreement(content, new)


def _with_agreement(content: Content, made: PowerContract) -> Content:
    content.facts((_("Binding"), made.binding_text))
    for supply in made.sites.order_by("pk"):
        first = supply.products.first()
        content.heading(supply).facts(
            *applied_on(supply, first.start_date if first else supply.start_date)
        )
    content.say(_("Prices are without VAT. Market costs and any add-ons come on top."))
    return content.appendix(_("Terms"), made.terms.text) if made.terms else content


def site(subject: str, supply: Supply, start: date) -> Content:
    """Tells what applies to one site from a day."""
    content = Content(f"{subject}: {supply}")
    return content.facts((_("Applies from"), day(start)), *applied_on(supply, start))


def with_cost(content: Content, cost: ExitCost) -> Content:
    """Add the cost of leaving, line by line, to a letter or a preview."""
    if not cost.lines:
        return content.say(_("It costs nothing."))
    content.amounts(cost.rows(), (_("Sum without VAT"), formats.kroner(cost.total)))
    if cost.estimates:
        content.say(_("An estimate is settled on market prices that are not known yet."))
    return content


def ending(supply: Supply, cost: ExitCost, reason: str) -> Content:
    """Confirms the last day of a supply, or that it will never begin, with the cost."""
    if supply.has_days:
        content = Content(_("The supply ends: %(site)s") % {"site": supply})
        content.facts((_("Last day"), day(supply.days.last)))
    else:
        content = Content(_("The supply is cancelled: %(site)s") % {"site": supply})
        text = _("It was agreed from %(day)s, but ends before its first day.")
        content.say(text % {"day": day(supply.agreed_start_date)})
    return with_cost(content.say(reason), cost)


def going_on(supply: Supply) -> Content:
    """Tells that a move-out no longer ends the supply."""
    content = Content(_("The supply goes on: %(site)s") % {"site": supply})
    return content.facts((_("Supply"), supply.period_text)).say(
        _(
            "The move no longer ends the supply. Any cost that we named for leaving falls away, "
            "and what is invoiced of it is taken back on a coming invoice."
        )
    )


def transferred(
    old: PowerContract, to: Customer, supplies: Sequence[Supply], start: date
) -> Content:
    """Tells the former customer that the contract has been handed on (power terms § 5)."""
    content = Content(_("The power contract is transferred: %(name)s") % {"name": old}).facts(
        (_("Taken over by"), to.name),
        (_("Applies from"), day(start)),
        *((_("Site"), supply) for supply in supplies),
    )
    return content.say(
        _(
            "A transfer is not a notice. Any cost that we named when you moved out of these "
            "sites falls away, and what is invoiced of it is taken back on a coming invoice."
        )
    )


def transfer_undone(former: Supply, buyer: Customer) -> Content:
    """Tells the former customer that the company which took the contract over never came."""
    content = Content(_("The transfer is undone: %(site)s") % {"site": former})
    text = _(
        "%(buyer)s never had the site, so the transfer to them does not apply. "
        "What is invoiced is corrected on a coming invoice."
    )
    content.say(text % {"buyer": buyer.name}).facts((_("Supply"), former.period_text))
    successor: Supply | None = getattr(former, "successor", None)
    return content.facts((_("Taken over by"), successor.customer.name)) if successor else content


def taking_over_undone(void: Supply, cost: ExitCost) -> Content:
    """Tells a company that the contract was never theirs, and what their own hedges cost."""
    content = Content(_("The transfer is undone: %(site)s") % {"site": void}).say(
        _(
            "You never had the site, so the transfer to you does not apply. What is invoiced is "
            "taken back on a coming invoice. Only hedges that you ordered yourselves are settled."
        )
    )
    return with_cost(content, cost)


def warning(about: PowerContract, deadline: date, reason: str) -> Content:
    """The warning with a deadline that must come before an end for cause (power terms § 4.1)."""
    text = _("Unless this is mended by %(day)s, we may end the contract.") % {"day": day(deadline)}
    return Content(_("Warning about %(name)s") % {"name": about}).say(reason, text)


def new_prices(prices: Sequence[SitePrice], by_index: bool) -> Content:
    content = Content(_("Your power prices change"))
    content.say(_("This is the yearly adjustment by the consumer price index.") if by_index else "")
    for price in prices:
        content.heading(price.supply).facts(
            (_("Applies from"), day(price.start_date)), *price.facts()
        )
    return content


def new_terms(terms: Terms, start: date) -> Content:
    content = Content(_("New terms for your power contract")).facts((_("Applies from"), day(start)))
    return content.appendix(_("Terms"), terms.text)


def variable_price(price: VariablePrice) -> Content:
    subject = _("A cap on the variable price") if price.is_cap else _("A new variable price")
    return _with_price(Content(subject), price)


def variable_price_mistake(wrong: VariablePrice, instead: VariablePrice | None) -> Content:
    """Tells that an announced price or cap was wrong, and what applies instead."""
    subject = (
        _("The cap that we announced was wrong")
        if wrong.is_cap
        else _("The variable price that we announced was wrong")
    )
    text = _(
        "%(price)s from %(day)s does not apply. "
        "What is invoiced by it is corrected on a coming invoice."
    )
    content = Content(subject)
    content.say(text % {"price": formats.ore(wrong.price_ore), "day": day(wrong.start_date)})
    return _with_price(content.heading(_("This applies instead")), instead) if instead else content


def _with_price(content: Content, price: VariablePrice) -> Content:
    return content.facts(
        (_("Price area"), price.area),
        (_("Applies from"), day(price.start_date)),
        *([(_("Last day"), day(price.days.last))] if price.stop_date else ()),
        (_("Price"), formats.ore(price.price_ore)),
    )
