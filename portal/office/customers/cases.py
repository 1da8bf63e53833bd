"""Customers' requests: reading, answering, approving and declining."""

from collections.abc import Collection
from datetime import date
from typing import Any, TypeVar, cast

from django import forms
from django.contrib import admin
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.contracts.connections.models import Connection
from billing.contracts.fibre.models import FibreRequest
from billing.records.access.members import confirm_signatory
from billing.records.access.queries import GIVING_ROLES
from billing.records.cases import operations
from billing.records.cases.kinds import Decision, answers_of, kind_of
from billing.records.cases.models import Case
from billing.records.customers.models import Customer, Membership
from billing.records.customers.roles import Role
from portal.customer.accounts.session import author_of
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.display import admin_url
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.customers.approvals import APPROVAL_FORMS
from portal.office.menu import Section
from portal.web import downloads
from portal.web.annotations import Context
from portal.web.context import user_of
from portal.web.fields import AttachmentField
from tariffs import formats


def _text(label: StrOrPromise, *, required: bool = True) -> forms.CharField:
    widget = forms.Textarea({"rows": 5})
    return forms.CharField(label=label, max_length=4000, required=required, widget=widget)


class ReplyForm(forms.Form):
    text = _text(_("Message"))
    attachment = AttachmentField()
    awaits_answer = forms.BooleanField(label=_("We need an answer"), required=False)
    internal = forms.BooleanField(label=_("Only for staff"), required=False)


class ApproveForm(forms.Form):
    note = _text(_("Message to the customer"), required=False)


class DeclineForm(forms.Form):
    reason = _text(_("Reason, which the customer sees"))


# The kinds of request that have a table of their own.
Record = TypeVar("Record", bound=Connection | FibreRequest)
Handled = TypeVar("Handled", bound=Case | Connection | FibreRequest)


def case_of(row: Case | Connection | FibreRequest) -> Case:
    return row if isinstance(row, Case) else row.case


class HandlesCase(StaffAdmin[Handled]):
    """The conversation, on the page of a case or of a row that has one."""

    editors: Collection[str] = (Role.CUSTOMER_SERVICE, Role.SALES, Role.BILLING)
    can_add = False

    def panel_context(self, request: HttpRequest, row: Handled) -> Context:
        case = case_of(row)
        return {
            "panel": "portal/office/customers/case.html",
            "case": case,
            "sender": case.customer.memberships.in_force().filter(user=case.created_by).first(),
            "answers": answers_of(case),
            "conversation": case.messages.select_related("author", "letter"),
        }

    @tool(_("Write a message"), form=ReplyForm, moves_money=False)
    def reply(
        self,
        request: HttpRequest,
        row: Handled,
        text: str,
        attachment: UploadedFile | None,
        awaits_answer: bool,
        internal: bool,
    ) -> None:
        user = user_of(request)
        operations.write_from_staff(
            case_of(row),
            user=user,
            now=timezone.now(),
            text=text,
            attachment=attachment,
            awaits_answer=awaits_answer,
            internal=internal,
        )

    @tool(_("Decline"), form=DeclineForm, when=lambda row: case_of(row).is_open, moves_money=True)
    def decline(self, request: HttpRequest, row: Handled, reason: str) -> None:
        operations.decline(case_of(row), reason=reason, now=timezone.now())


class SignatoryForm(forms.Form):
    member = forms.ModelChoiceField(Membership.objects.none(), label=_("Person"), empty_label=None)


class CaseRecordAdmin(HandlesCase[Record]):
    """A kind of request that has a table of its own, and ends in an offer."""

    list_display = ("__str__", "customer", "received", "status")
    list_select_related = ("case__customer",)
    list_filter = ("case__status",)
    ordering = ("-pk",)

    def has_change_permission(self, request: HttpRequest, obj: Record | None = None) -> bool:
        return (obj is None or obj.case.is_open) and super().has_change_permission(request, obj)

    @admin.display(description=_("customer"))
    def customer(self, row: Record) -> str:
        return str(row.case.customer)

    @admin.display(description=_("received"), ordering="case__created_at")
    def received(self, row: Record) -> str:
        return formats.day(row.case.created_at)

    @admin.display(description=_("status"), ordering="case__status")
    def status(self, row: Record) -> str:
        return str(row.case.get_status_display())

    def panel_context(self, request: HttpRequest, row: Record) -> Context:
        customer, context = row.case.customer, super().panel_context(request, row)
        if customer.org_number:
            known = self.admin_site.get_model_admin(Customer).get_queryset(request)
            context["twins"] = known.filter(org_number=customer.org_number).exclude(pk=customer.pk)
            context["unsigned"] = not customer.memberships.in_force().filter(
                level=Membership.Level.SIGNATORY
            )
        return context

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Record) -> None:
        if isinstance(form, SignatoryForm):
            members = row.case.customer.memberships.in_force().select_related("user")
            cast(forms.ModelChoiceField[Membership], form.fields["member"]).queryset = members

    @tool(
        _("Confirm a signatory"),
        _("Check in the company register first that this person may sign for the company."),
        form=SignatoryForm,
        roles=GIVING_ROLES,
        when=lambda row: row.case.customer.org_number and row.case.is_open,
        moves_money=False,
    )
    def signatory(self, request: HttpRequest, row: Record, member: Membership) -> None:
        confirm_signatory(member, by=author_of(request), now=timezone.now())


@admin.register(Case)
class CaseAdmin(HandlesCase[Case], CustomerRowsAdmin[Case]):
    section = Section.CUSTOMERS
    position = 5
    scope = scoping.BySeller()
    can_change = False
    fields = ("customer", "created_at", "assignee")
    list_display = ("__str__", "customer", "created_at", "status", "assignee")
    list_select_related = ("customer", "assignee")
    list_filter = ("status",)
    search_fields = ("customer__name", "customer__number__exact")
    ordering = ("-pk",)

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        case = self.get_object(request, object_id)
        if case and request.method == "GET" and (record := kind_of(case).record(case)):
            return redirect(admin_url(record))
        return super().change_view(request, object_id, *args, **kwargs)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Case) -> None:
        if isinstance(form, ApproveForm):
            form.fields = APPROVAL_FORMS.get(row.kind, forms.Form)().fields | form.fields
            for name, field in form.fields.items():
                if isinstance(field, forms.DateField) and name in row.data:
                    form.initial[name] = date.fromisoformat(row.data[name])
                elif isinstance(field, forms.BooleanField) and name in row.data:
                    form.initial[name] = row.data[name]

    @tool(
        _("Approve"),
        _("The request is carried out, and the customer gets the answer in writing."),
        form=ApproveForm,
        when=lambda case: case.is_open and kind_of(case).decision,
        moves_money=True,
    )
    def approve(self, request: HttpRequest, case: Case, note: str, **decided: object) -> None:
        if kind_of(case).changes_details:
            author_of(request).require_recent_sign_in()
        decision_class = kind_of(case).decision or Decision
        operations.approve(case, decision_class(**decided), note=note, now=timezone.now())

    @tool("", roles=Role.values, direct=True)
    def attachment(self, request: HttpRequest, case: Case) -> HttpResponse:
        return downloads.serve_from(case.messages.all(), request.GET.get("message", ""))
