"""Someone who is not a customer yet: sign up, confirm the address, then say who you are."""

from django import forms
from django.contrib.auth.views import redirect_to_login
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.records.access.logins import register_newcomer
from billing.records.customers.models import Customer, Membership
from billing.records.customers.queries import customers_of
from portal.customer.accounts import session
from portal.customer.cases.forms import CASE_FORMS
from portal.customer.cases.forms.base import CaseForm
from portal.customer.form_pages import form_page, posted
from portal.customer.rights import public
from portal.web.context import PortalSetup, user_of
from portal.web.customer_fields import identifier_formfield
from portal.web.throttle import throttled


class NewcomerForm(forms.ModelForm[Customer]):
    class Meta:
        model = Customer
        fields = ("name", "org_number", "address", "postcode", "city", "phone")
        formfield_callback = identifier_formfield


@public
@throttled("POST")
def begin(request: HttpRequest, name: str) -> HttpResponse:
    wanted = CASE_FORMS.get(name)
    if not (
        wanted and wanted.for_newcomers and PortalSetup().sellers.keys() & set(wanted.kind.services)
    ):
        raise Http404
    kind = wanted.kind
    if not request.user.is_authenticated:
        request.session[session.NEWCOMER] = True
        return redirect_to_login(request.get_full_path(), reverse("account_signup"))
    user = user_of(request)
    known = [c for c in customers_of(user, Membership.Level.MANAGER) if kind.offered_to(c)]
    if known:
        return _to_form(request, wanted, known[0]) if len(known) == 1 else redirect("inbox")
    form = NewcomerForm(*posted(request))
    form.fields["org_number"].required = kind.companies_only

    def act(**details: str) -> HttpResponse:
        return _to_form(request, wanted, register_newcomer(user, now=timezone.now(), **details))

    intro = _("Tell us who the customer is. You can then send your request.")
    return form_page(request, form, act, title=kind.title, intro=intro, button=_("Continue"))


def _to_form(request: HttpRequest, form: type[CaseForm], customer: Customer) -> HttpResponse:
    if form.own_page:
        return redirect(reverse(form.own_page, args=[customer.pk], query=request.GET))
    return redirect("new_case", customer.pk, form.kind.name)
