from contextlib import suppress
from datetime import date

from django import forms
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.supply import letters
from billing.contracts.supply.charges.exit_costs import ExitCostBook
from billing.contracts.supply.models import AddOn, PowerContract, Supply
from billing.contracts.supply.operations import add_on_choices, exits, leaving
from billing.contracts.supply.queries.loading import with_related
from billing.records.letters.content import Content
from billing.records.metering.models import Direction
from portal.customer.checking import check_and_confirm, with_effect
from portal.customer.form_pages import form_page, posted, refusal_page
from portal.customer.rights import Right, for_row
from portal.customer.supply.forms import NoticeForm
from tariffs import formats, parsing
from tariffs.core.models import in_force
from tariffs.money import ZERO
from tariffs.periods import DAY
from tariffs.supply.models import AddOnRate


@for_row(Right.VIEW, PowerContract.objects.all())
def contract_page(request: HttpRequest, contract: PowerContract) -> HttpResponse:
    today = timezone.localdate()
    asked = None
    with suppress(ValueError):
        asked = parsing.day(request.GET.get("on", ""))
    shown = []
    supplies = list(with_related(contract.sites.order_by("pk")))
    exit_costs = ExitCostBook(supplies)
    for supply in supplies:
        day = asked or max(supply.start_date, min(today, supply.days.last))
        later = [(p.start_date, str(p)) for p in supply.products.all() if p.start_date > day]
        later = later if supply.has_days else []
        facts = letters.applied_on(supply, day) if supply.covers(day) else []
        ending = next((cost for cost in exit_costs.of(supply) if cost.is_the_end), None)
        cost = []
        if ending and ending.lines:
            cost = [*ending.rows(), (_("Sum without VAT"), formats.kroner(ending.total))]
        shown.append((supply, facts, later, cost, supply.has_days and supply.days.stop > today))
    context = {
        "contract": contract,
        "on": asked,
        "sites": shown,
        "running": any(running for *_rest, running in shown),
        "terms": contract.terms_on(asked or today),
        "letters": contract.letters.order_by("-pk"),
    }
    return render(request, "portal/customer/supply/contract.html", context)


@for_row(Right.SIGN_FOR_COMPANY, Supply.objects.filter(direction=Direction.CONSUMPTION))
def add_ons(request: HttpRequest, supply: Supply) -> HttpResponse:
    today = timezone.localdate()
    back, kinds = reverse("power_contract", args=[supply.contract_id]), AddOnRate.Kind
    if not supply.has_days:
        return refusal_page(request, _("Add-ons"), _("That can no longer be done."), back)
    rates = dict(AddOnRate.standing().filter(in_force(today)).values_list("kind", "value"))
    chosen = set(supply.add_ons.filter(stop_date=None).values_list("kind", flat=True))
    chosen |= set() if AddOn.Kind.NO_GUARANTEES in chosen else {kinds.GUARANTEES}
    form = forms.Form(*posted(request))
    for kind in (kinds.EXTENDED_REPORT, kinds.LIVE_READINGS, kinds.GUARANTEES):
        if kind in rates:
            monthly = _("%(price)s a month") % {"price": formats.kroner(rates[kind])}
            price = formats.ore(rates[kind]) if kind == kinds.GUARANTEES else monthly
            form.fields[kind.value] = forms.BooleanField(
                label=f"{kind.label}: {price}", required=False, initial=kind in chosen
            )
    if kinds.LIVE_DEVICE in rates and kinds.LIVE_READINGS in rates:
        device = f"{kinds.LIVE_DEVICE.label}: {formats.kroner(rates[kinds.LIVE_DEVICE])}"
        form.fields[kinds.LIVE_READINGS].help_text = device

    def act(**ticked: bool) -> HttpResponse:
        wanted = {kind for kind, on in ticked.items() if on and kind != kinds.GUARANTEES}
        wanted |= set() if ticked.get(kinds.GUARANTEES, True) else {AddOn.Kind.NO_GUARANTEES}
        add_on_choices.switch_add_ons(supply, wanted, today=today)
        return redirect(back)

    intro = _("Prices are without VAT. The extended report is billed for each month that is begun.")
    return form_page(
        request, form, act, title=_("Add-ons"), intro=intro, button=_("Save"), cancel_url=back
    )


@for_row(Right.SIGN_FOR_COMPANY, PowerContract.objects.all())
def give_notice(request: HttpRequest, contract: PowerContract) -> HttpResponse:
    title = _("Give notice")
    back = reverse("power_contract", args=[contract.pk])
    if not contract.sites_from(timezone.localdate()).exists():
        return refusal_page(request, title, _("That can no longer be done."), back)

    def how(stop_date: date, settle_monthly: bool) -> exits.Leaving:
        return exits.Leaving(stop_date, timezone.localdate(), settle_monthly=settle_monthly)

    def describe(sites: QuerySet[Supply], stop_date: date, settle_monthly: bool = False) -> Content:
        content = Content(title).facts((_("Last day"), formats.day(stop_date - DAY)))
        total = ZERO
        for supply in leaving.with_export(list(sites)):
            leaving.check_end(supply, stop_date)
            cost = exits.cost_of(supply, how(stop_date, settle_monthly))
            letters.with_cost(content.heading(supply), cost)
            total += cost.total
        content.heading(
            _("The whole cost without VAT: %(amount)s") % {"amount": formats.kroner(total)}
        )
        return with_effect(
            content, contract.customer_id, lambda: act(sites.all(), stop_date, settle_monthly)
        )

    def act(sites: QuerySet[Supply], stop_date: date, settle_monthly: bool = False) -> HttpResponse:
        leaving.end(list(sites), how(stop_date, settle_monthly), now=timezone.now())
        return redirect(back)

    form = NoticeForm(*posted(request), contract=contract)
    intro = _("You see the whole cost before you confirm.")
    return check_and_confirm(
        request, form, describe=describe, act=act, title=title, intro=intro, cancel_url=back
    )
