"""The pages that most errands are made of: a form, and a refusal with its reason."""

from collections.abc import Callable

from django import forms
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils.translation import gettext_lazy

from portal.web import sent_forms
from portal.web.annotations import FormData, FormFiles
from portal.web.range_checks import check_ranges
from tariffs.errors import Refused


def posted(request: HttpRequest) -> tuple[FormData, FormFiles]:
    """The data and files to bind a form to. A POST binds it even if it has no fields."""
    return (request.POST, request.FILES) if request.method == "POST" else (None, None)


def form_page(
    request: HttpRequest,
    form: forms.BaseForm,
    act: Callable[..., HttpResponse],
    template: str = "portal/customer/form_page.html",
    **context: object,
) -> HttpResponse:
    """Show a form, or once it is valid call `act` with its answers by name.

    If `act` raises `Refused`, the form is shown again with the reason, and what was typed is kept.
    """
    check_ranges(form)
    if form.is_valid():
        # A page that confirms has the `answers` of the page before.
        fields = (f for each in (context.get("answers"), form) for f in _fields_of(each))
        sent_forms.note(request, context.get("title", ""), context.get("intro", ""), fields)
        try:
            return act(**form.cleaned_data)
        except Refused as refusal:
            form.add_error(None, str(refusal))
    return render(request, template, {"form": form, **context})


def _fields_of(form: object) -> list[forms.BoundField]:
    return list(form) if isinstance(form, forms.BaseForm) else []


def refusal_page(
    request: HttpRequest, title: object, reason: object, back: str = "/"
) -> HttpResponse:
    return render(
        request, "portal/web/refusal.html", {"title": title, "reason": reason, "back": back}
    )


def onward_page(request: HttpRequest, title: object, url: str) -> HttpResponse:
    """Answers a form with a page that goes on by itself to `url`, which leads to another site.

    A browser would stop a redirect there, since the content security policy keeps forms at home.
    """
    response = render(request, "portal/customer/onward.html", {"title": title, "url": url})
    response["Refresh"] = f"0; url={url}"
    return response


class ConfirmForm(forms.Form):
    confirmed = forms.BooleanField(
        label=gettext_lazy("I have read this, and confirm it on the customer's behalf."),
        error_messages={"required": gettext_lazy("You must confirm this to go on.")},
    )
