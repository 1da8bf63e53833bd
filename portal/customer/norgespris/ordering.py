"""Ordering Norgespris: choose sites, fill in, check and confirm.

Each page carries the answers in hidden fields, not in the session, so that two tabs never mix.
"""

from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.norgespris import letters, operations, queries
from billing.contracts.norgespris.models import Channel
from billing.records.customers.models import Customer
from billing.records.letters.content import Content
from billing.records.letters.models import Terms
from portal.customer.accounts.session import Identity, author_of, identity_of
from portal.customer.checking import effect_if_billed
from portal.customer.form_pages import form_page, posted
from portal.customer.norgespris.forms import ConfirmationForm, NorgesprisOrderForm
from portal.customer.rights import Right, for_customer
from portal.web.context import user_of
from tariffs.errors import Refused
from tariffs.schemes.queries import Calendar


@for_customer(Right.ACT_AS_CUSTOMER)
def order(request: HttpRequest, customer: Customer) -> HttpResponse:
    today, calendar = timezone.localdate(), Calendar()
    keys = request.POST.getlist("keys")
    if keys and len(receipts := operations.made_already(customer, keys)) == len(keys):
        return redirect("letter", receipts[0].pk)
    contracts = queries.current_contracts([customer], today)
    standings = [queries.eligibility_of(contract, today, calendar) for contract in contracts]
    offers = [offer for standing in standings for offer in standing.orderables]
    if not offers:
        reasons = [
            (s.contract.point.address, s.obstacle or _("The site has Norgespris already."))
            for s in standings
        ]
        return _cannot(request, reasons or [("", _("You have no metering point with us."))])
    identity = identity_of(request)
    if identity is None and not settings.NORGESPRIS_BY_PASSWORD:
        return render(request, "portal/customer/norgespris/identify.html")
    try:
        if identity:
            operations.check_identity(customer, identity.national_id)
    except Refused as refusal:
        return _cannot(request, [("", str(refusal))])
    form = NorgesprisOrderForm(
        *posted(request), customer=customer, offers=offers, identified=bool(identity)
    )
    step = request.POST.get("step")
    if not form.is_valid() or step == "change":
        return render(request, "portal/customer/norgespris/order.html", {"form": form})
    chosen = [offer for offer in offers if offer.key in form.cleaned_data["keys"]]
    return _check(request, customer, identity, form, chosen, confirmed=step == "order")


def _check(
    request: HttpRequest,
    customer: Customer,
    identity: Identity | None,
    answers: NorgesprisOrderForm,
    chosen: list[queries.Orderable],
    *,
    confirmed: bool,
) -> HttpResponse:
    current = Terms.on(Terms.Kind.NORGESPRIS, timezone.localdate())
    values = {"phone": customer.phone, "email": customer.email} | answers.cleaned_data
    typed_id = values.pop("national_id", "") or customer.reveal_national_id()

    def place(terms: int, **_ticked: bool) -> HttpResponse:
        if terms != current.pk:
            raise Refused(_("The terms have changed. Read them, and confirm again."))
        evidence = operations.Evidence(
            Channel.PORTAL,
            timezone.now(),
            user_of(request),
            identity.method if identity else "password",
            signed_in_lately=author_of(request, customer).signed_in_lately,
        )
        receipt = operations.order(
            customer=customer,
            evidence=evidence,
            terms=current,
            name=(identity.name if identity else "") or customer.name,
            national_id=identity.national_id if identity else typed_id,
            **values,
        )
        return redirect("letter", receipt.pk)

    def effect() -> Content:
        first_day = min(offer.days.start for offer in chosen)
        content = effect_if_billed(customer, first_day, lambda: place(current.pk))
        # The trial is rolled back, but has changed the customer in memory.
        customer.refresh_from_db()
        return content

    return form_page(
        request,
        ConfirmationForm(request.POST if confirmed else None),
        place,
        "portal/customer/norgespris/check.html",
        title=_("Order Norgespris"),
        answers=answers,
        customer=customer,
        values=values,
        offers=[letters.order_facts(offer) for offer in chosen],
        terms=current,
        letter=None if confirmed else effect(),
    )


def _cannot(request: HttpRequest, reasons: list[tuple[str, str]]) -> HttpResponse:
    context = {"title": _("You cannot order Norgespris now"), "reasons": reasons}
    return render(request, "portal/customer/norgespris/cannot.html", context)
