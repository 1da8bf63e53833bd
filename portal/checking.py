"""A form, then a page that shows what it will do and asks for a yes. It needs no session."""

import hashlib
import json
from collections.abc import Callable
from typing import Any

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext as _

from billing.letters.content import Content
from portal.scope import ConfirmForm, form_page
from tariffs.errors import Refused


def check_and_confirm(
    request: HttpRequest,
    form: forms.Form,
    *,
    describe: Callable[..., Content],
    act: Callable[..., HttpResponse],
    title: object,
    cancel_url: str,
    intro: object = "",
) -> HttpResponse:
    step = request.POST.get("step")

    def check(**values: Any) -> HttpResponse:
        content = describe(**values)
        # The yes counts only for what was on the page. Prices may have changed since.
        seen = hashlib.sha256(json.dumps(content.blocks).encode()).hexdigest()

        def confirm(confirmed: bool) -> HttpResponse:
            if request.POST.get("seen") != seen:
                raise Refused(_("Something has changed. Read it again, and confirm."))
            return act(**values)

        confirmation = ConfirmForm(request.POST if step == "confirm" else None)
        context = {"answers": form, "letter": content, "seen": seen, "title": title}
        return form_page(request, confirmation, confirm, "check.html", **context)

    texts = {"title": title, "intro": intro, "button": _("Continue"), "cancel_url": cancel_url}
    if step == "change":
        return render(request, "form_page.html", {"form": form, **texts})
    return form_page(request, form, check, "form_page.html", **texts)
