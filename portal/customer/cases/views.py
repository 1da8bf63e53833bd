"""Letters, and requests with their messages."""

from typing import Any

from django import forms
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.records.cases import operations
from billing.records.cases.kinds import answers_of, kind_of
from billing.records.cases.models import Case, Message
from billing.records.customers.models import Customer
from billing.records.letters import operations as letters
from billing.records.letters.models import Letter
from portal.customer.cases.forms import CASE_FORMS
from portal.customer.cases.forms.base import CaseForm
from portal.customer.scope import (
    form_page,
    membership,
    own,
    own_customers,
    posted,
    require,
    require_manager,
)
from portal.web import downloads
from portal.web.context import Site, user_of
from portal.web.downloads import download
from portal.web.fields import AttachmentField
from portal.web.throttle import throttled


class MessageForm(forms.Form):
    text = forms.CharField(label=_("Message"), max_length=4000, widget=forms.Textarea({"rows": 3}))
    attachment = AttachmentField()


def _available(customer: Customer, site: Site) -> dict[str, type[CaseForm]]:
    """By name, the requests that this installation's sellers offer to this customer."""
    return {
        name: form
        for name, form in CASE_FORMS.items()
        if site.sellers.keys() & set(form.kind.services) and form.kind.offered_to(customer)
    }


def _listed(customer: Customer, site: Site) -> list[dict[str, object]]:
    return [
        {"name": name, "title": form.kind.title, "own_page": form.own_page}
        for name, form in _available(customer, site).items()
        if form.listed
    ]


def inbox(request: HttpRequest) -> HttpResponse:
    customers, site = list(own_customers(request)), Site()
    received = Letter.objects.filter(customer__in=customers).order_by("-created_at", "-pk")
    context = {
        "cases": Case.objects.filter(customer__in=customers).order_by("-pk")[:50],
        "page": Paginator(received.only("subject", "created_at"), 15).get_page(
            request.GET.get("page")
        ),
        "offered": [(c, _listed(c, site)) for c in customers],
    }
    return render(request, "inbox/inbox.html", context)


def letter_page(request: HttpRequest, pk: int) -> HttpResponse:
    return render(request, "inbox/letter.html", {"letter": own(request, Letter.objects.all(), pk)})


def letter_pdf(request: HttpRequest, pk: int) -> HttpResponse:
    letter = own(request, Letter.objects.all(), pk)
    return download(letters.pdf_of(letter), f"{letter.created_at:%Y-%m-%d}-{pk}.pdf")


@throttled("POST")
def new_case(request: HttpRequest, customer_id: int, name: str) -> HttpResponse:
    customer = membership(request, customer_id).customer
    form_class = _available(customer, Site()).get(name)
    if form_class is None or form_class.own_page:
        raise Http404
    require(request, customer_id, form_class.level)
    form = form_class(
        *posted(request), customer=customer, today=timezone.localdate(), initial=request.GET.dict()
    )

    def act(**values: Any) -> HttpResponse:
        case = form.send(user=user_of(request), now=timezone.now())
        return redirect("case", case.pk)

    texts = {"title": form.kind.title, "intro": form.kind.intro, "button": _("Send")}
    return form_page(request, form, act, cancel_url=reverse("inbox"), **texts)  # type: ignore[arg-type]


@throttled("POST")
def case_page(request: HttpRequest, pk: int) -> HttpResponse:
    case = own(request, Case.objects.all(), pk)

    def act(**values: Any) -> HttpResponse:
        require_manager(request, case.customer_id)
        operations.write_from_customer(case, user=user_of(request), now=timezone.now(), **values)
        return redirect("case", pk)

    record = kind_of(case).record(case)
    return form_page(
        request,
        MessageForm(*posted(request)),
        act,
        "inbox/case.html",
        case=case,
        answers=answers_of(case),
        conversation=case.messages.filter(internal=False).select_related("letter"),
        record=record,
        record_template=f"inbox/records/{case.kind}.html" if record else None,
    )


def withdraw_case(request: HttpRequest, pk: int) -> HttpResponse:
    case = own(request, Case.objects.all(), pk)
    require_manager(request, case.customer_id)

    def act() -> HttpResponse:
        operations.withdraw(case, now=timezone.now())
        return redirect("case", pk)

    label = _("Withdraw the request")
    back = reverse("case", args=[pk])
    form = forms.Form(*posted(request))
    return form_page(request, form, act, title=label, intro=case, button=label, cancel_url=back)


def attachment(request: HttpRequest, pk: int) -> HttpResponse:
    visible = Message.objects.filter(internal=False).exclude(attachment="")
    message = own(request, visible, pk, "case__customer")
    return downloads.serve(message.attachment, f"attachment-{pk}")
