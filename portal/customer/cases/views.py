"""Letters, and requests with their messages."""

from django import forms
from django.core.files.uploadedfile import UploadedFile
from django.core.paginator import Paginator
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.records.cases import operations
from billing.records.cases.kinds import Sender, answers_of, kind_of
from billing.records.cases.models import Case, Message
from billing.records.customers.models import Customer
from billing.records.letters import operations as letters
from billing.records.letters.models import Letter
from billing.records.letters.queries import letters_read_by
from portal.customer.accounts.session import author_of
from portal.customer.cases.forms import CASE_FORMS
from portal.customer.cases.forms.base import CaseForm
from portal.customer.form_pages import form_page, posted
from portal.customer.rights import (
    Right,
    for_customer,
    for_row,
    own_customers,
    require,
    signed_in,
)
from portal.web import downloads
from portal.web.context import PortalSetup, user_of
from portal.web.downloads import download
from portal.web.fields import AttachmentField
from portal.web.throttle import throttled

RIGHT_OF = {
    Sender.MANAGER: Right.MANAGE,
    Sender.CUSTOMER: Right.ACT_AS_CUSTOMER,
    Sender.SIGNATORY: Right.SIGN_FOR_COMPANY,
}


class MessageForm(forms.Form):
    text = forms.CharField(label=_("Message"), max_length=4000, widget=forms.Textarea({"rows": 3}))
    attachment = AttachmentField()


def _available(customer: Customer, setup: PortalSetup) -> dict[str, type[CaseForm]]:
    """By name, the requests that this installation's sellers offer to this customer."""
    return {
        name: form
        for name, form in CASE_FORMS.items()
        if setup.sellers.keys() & set(form.kind.services) and form.kind.offered_to(customer)
    }


def _listed(customer: Customer, setup: PortalSetup) -> list[tuple[StrOrPromise, str]]:
    """The title and the address of each request in the customer's list."""
    listed = (form for form in _available(customer, setup).values() if form.listed)
    return [(form.kind.title, form.url_for(customer)) for form in listed]


@signed_in
def inbox(request: HttpRequest) -> HttpResponse:
    customers, setup = list(own_customers(request)), PortalSetup()
    received = letters_read_by(user_of(request)).order_by("-created_at", "-pk")
    context = {
        "cases": Case.objects.filter(customer__in=customers).order_by("-pk")[:50],
        "page": Paginator(received.only("subject", "created_at"), 15).get_page(
            request.GET.get("page")
        ),
        "offered": [(c, _listed(c, setup)) for c in customers],
    }
    return render(request, "portal/customer/cases/inbox.html", context)


@for_row(Right.VIEW, Letter.objects.all())
def letter_page(request: HttpRequest, letter: Letter) -> HttpResponse:
    _require_reader(request, letter)
    return render(request, "portal/customer/cases/letter.html", {"letter": letter})


@for_row(Right.VIEW, Letter.objects.all())
def letter_pdf(request: HttpRequest, letter: Letter) -> HttpResponse:
    _require_reader(request, letter)
    return download(letters.pdf_of(letter), f"{letter.created_at:%Y-%m-%d}-{letter.pk}.pdf")


def _require_reader(request: HttpRequest, letter: Letter) -> None:
    if not letters_read_by(user_of(request)).filter(pk=letter.pk).exists():
        raise Http404


@throttled("POST")
@for_customer(Right.VIEW)
def new_case(request: HttpRequest, customer: Customer, name: str) -> HttpResponse:
    """Each kind of request declares who may send it."""
    form_class = _available(customer, PortalSetup()).get(name)
    if form_class is None or form_class.own_page:
        raise Http404
    require(request, customer.pk, RIGHT_OF[form_class.kind.sender])
    form = form_class(
        *posted(request), customer=customer, today=timezone.localdate(), initial=request.GET.dict()
    )

    def act(**_answers: object) -> HttpResponse:
        if form.kind.changes_details:
            author_of(request, customer).require_recent_sign_in()
        case = form.send(user=user_of(request), now=timezone.now())
        return redirect("case", case.pk)

    return form_page(
        request,
        form,
        act,
        cancel_url=reverse("inbox"),
        title=form.kind.title,
        intro=form.kind.intro,
        button=_("Send"),
    )


@throttled("POST")
@for_row(Right.VIEW, Case.objects.all(), to_post=Right.MANAGE)
def case_page(request: HttpRequest, case: Case) -> HttpResponse:
    def act(text: str, attachment: UploadedFile | None) -> HttpResponse:
        operations.write_from_customer(
            case, user=user_of(request), text=text, attachment=attachment, now=timezone.now()
        )
        return redirect("case", case.pk)

    record = kind_of(case).record(case)
    return form_page(
        request,
        MessageForm(*posted(request)),
        act,
        "portal/customer/cases/case.html",
        case=case,
        answers=answers_of(case),
        conversation=case.messages.filter(internal=False).select_related("letter"),
        record=record,
        record_template=f"portal/customer/cases/records/{case.kind}.html" if record else None,
    )


@for_row(Right.MANAGE, Case.objects.all())
def withdraw_case(request: HttpRequest, case: Case) -> HttpResponse:
    """It takes the right that sending the request took."""
    require(request, case.customer_id, RIGHT_OF[kind_of(case).sender])

    def act() -> HttpResponse:
        operations.withdraw(case, now=timezone.now())
        return redirect("case", case.pk)

    label = _("Withdraw the request")
    back = reverse("case", args=[case.pk])
    form = forms.Form(*posted(request))
    return form_page(request, form, act, title=label, intro=case, button=label, cancel_url=back)


@for_row(
    Right.VIEW, Message.objects.filter(internal=False).exclude(attachment=""), "case__customer"
)
def attachment(request: HttpRequest, message: Message) -> HttpResponse:
    return downloads.serve(message.attachment, f"attachment-{message.pk}")
