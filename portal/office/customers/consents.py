"""Consents, by which staff get another seller's customer."""

from datetime import date

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.records import identifiers
from billing.records.consents import operations
from billing.records.consents.models import Consent
from billing.records.customers.models import Customer, Seller
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.fields import SellerForm
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web import downloads
from portal.web.context import user_of
from portal.web.fields import AttachmentField, DayField, ParsedField, not_in_future


class ConsentForm(SellerForm):
    number = forms.CharField(label=_("Customer number"), max_length=30)
    name = forms.CharField(label=_("Name"), max_length=200)
    postcode = ParsedField(label=_("Postcode"), parse=identifiers.postcode)
    given = DayField(
        label=_("Consent given"), initial=timezone.localdate, validators=[not_in_future]
    )
    document = AttachmentField(label=_("The written consent"), required=True)


@admin.register(Consent)
class ConsentAdmin(CustomerRowsAdmin[Consent]):
    section = Section.CUSTOMERS
    position = 15
    scope = scoping.BySellerOfCustomer()
    editors = (Role.CUSTOMER_SERVICE, Role.SALES, Role.BILLING)
    can_add = can_change = False
    fields = ("customer", "seller", "date", "recorded_at", "author", "withdrawn_at")
    list_display = ("customer", "seller", "date", "author", "withdrawn_at")
    list_select_related = ("customer", "seller", "author")
    ordering = ("-pk",)

    @tool(
        _("Record a consent"),
        _("To deal with another seller's customer. The customer gets a letter about it."),
        form=ConsentForm,
        on_list=True,
        moves_money=False,
    )
    def record(
        self,
        request: HttpRequest,
        seller: Seller,
        number: str,
        name: str,
        postcode: str,
        given: date,
        document: UploadedFile,
    ) -> Customer:
        customer = operations.customer_named(number=number, name=name, postcode=postcode)
        operations.record(
            customer,
            seller,
            given=given,
            document=document,
            user=user_of(request),
            now=timezone.now(),
        )
        self.message_user(request, _("The consent is recorded, and the customer is told."))
        return customer

    @tool(_("The written consent"), roles=Role.values, direct=True, when=lambda c: c.attachment)
    def document(self, request: HttpRequest, consent: Consent) -> HttpResponse:
        return downloads.serve(consent.attachment, f"consent-{consent.pk}")

    @tool(
        _("Withdraw"),
        _("The seller's staff no longer see the customer, unless they have dealings by now."),
        when=lambda consent: consent.withdrawn_at is None,
        moves_money=False,
    )
    def withdraw(self, request: HttpRequest, consent: Consent) -> HttpResponse:
        operations.withdraw(consent, now=timezone.now())
        self.message_user(request, _("The consent is withdrawn."))
        # The consent may have gone out of sight with the customer.
        return redirect("admin:consents_consent_changelist")
