"""A form, then a page that shows what it will do and asks for a yes. It needs no session."""

import hashlib
import json
from collections.abc import Callable
from contextlib import suppress
from datetime import date

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.jobs.previews import descriptions, effects
from billing.output.previews import Act
from billing.records.customers.models import Customer
from billing.records.letters.content import Content
from portal.customer.form_pages import ConfirmForm, form_page
from tariffs.errors import Refused
from tariffs.periods import Month


def with_effect(content: Content, customer_id: int, act: Act) -> Content:
    """Add what the act would change on the customer's invoices, if anything."""
    effect = effects.of(act, on=timezone.localdate())
    if rows := descriptions.for_customer(effect, customer_id):
        content.heading(_("What it changes on your invoices")).amounts(rows[:-1], rows[-1])
        content.say(_("Amounts include VAT. A minus is in your favour."))
    return content


def effect_if_billed(customer: Customer, first_day: date, act: Act) -> Content:
    """What an act that counts from `first_day` would change, if that day has been billed."""
    content = Content("")
    if customer.invoices.filter(month__gte=Month.of(first_day).start).exists():
        # The page that does the act explains any refusal.
        with suppress(Refused):
            with_effect(content, customer.pk, act)
    return content


def check_and_confirm(
    request: HttpRequest,
    form: forms.Form,
    *,
    describe: Callable[..., Content | None],
    act: Callable[..., HttpResponse],
    title: object,
    cancel_url: str,
    intro: object = "",
    button: object = "",
    confirm_form: type[forms.Form] = ConfirmForm,
) -> HttpResponse:
    """Show the form, then what `describe` says of its answers, and call `act` after a yes.

    Both get the answers by name. If `describe` returns None, `act` is called at once.
    """
    step = request.POST.get("step")

    def check(**answers: object) -> HttpResponse:
        content = describe(**answers)
        if content is None:
            return act(**answers)
        # The page posts a hash of what it showed. If a price has changed before the customer
        # confirms, the hashes differ, and they are asked again.
        seen = hashlib.sha256(json.dumps(content.blocks).encode()).hexdigest()

        def confirm(**ticked: bool) -> HttpResponse:
            if request.POST.get("seen") != seen:
                raise Refused(_("Something has changed. Read it again, and confirm."))
            return act(**answers)

        confirmation = confirm_form(request.POST if step == "confirm" else None)
        context = {"answers": form, "letter": content, "seen": seen, "title": title}
        return form_page(request, confirmation, confirm, "portal/customer/check.html", **context)

    button = button or _("Continue")
    texts = {"title": title, "intro": intro, "button": button, "cancel_url": cancel_url}
    if step == "change":
        return render(request, "portal/customer/form_page.html", {"form": form, **texts})
    return form_page(request, form, check, "portal/customer/form_page.html", **texts)
