from typing import Any, cast

from django import forms
from django.contrib import admin
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.cases import operations
from billing.cases.kinds import answers_of
from billing.cases.models import Case
from billing.customers.admin import CustomerRowsAdmin
from billing.customers.models import User
from billing.presentation import attachments
from tariffs.core.admin_base import StaffAdmin, admin_url, tool
from tariffs.core.staff import Role, Section


def _text(label: Any, *, required: bool = True) -> forms.CharField:
    widget = forms.Textarea({"rows": 5})
    return forms.CharField(label=label, max_length=4000, required=required, widget=widget)


class ReplyForm(forms.Form):
    text = _text(_("Message"))
    attachment = attachments.AttachmentField()
    awaits_answer = forms.BooleanField(label=_("We need an answer"), required=False)
    internal = forms.BooleanField(label=_("Only for staff"), required=False)


class ApproveForm(forms.Form):
    note = _text(_("Message to the customer"), required=False)


class DeclineForm(forms.Form):
    reason = _text(_("Reason, which the customer sees"))


def case_of(row: Any) -> Case:
    return row if isinstance(row, Case) else cast(Case, row.case)


class HandlesCase(StaffAdmin):
    """The conversation, on the page of a case or of a row that has one."""

    editors = (Role.CUSTOMER_SERVICE, Role.SALES, Role.BILLING)
    can_add = False

    def panel_context(self, request: HttpRequest, row: Any) -> dict[str, Any]:
        case = case_of(row)
        return {
            "panel": "admin/panels/case.html",
            "case": case,
            "answers": answers_of(case),
            "conversation": case.messages.select_related("author", "letter"),
        }

    @tool(_("Write a message"), form=ReplyForm)
    def reply(self, request: HttpRequest, row: Any, **values: Any) -> None:
        user = cast(User, request.user)
        operations.write_from_staff(case_of(row), user=user, now=timezone.now(), **values)

    @tool(_("Decline"), form=DeclineForm, when=lambda row: case_of(row).is_open)
    def decline(self, request: HttpRequest, row: Any, reason: str) -> None:
        operations.decline(case_of(row), reason=reason, now=timezone.now())


@admin.register(Case)
class CaseAdmin(HandlesCase, CustomerRowsAdmin):
    section = Section.CUSTOMERS
    position = 5
    seller_path = "seller"
    can_change = False
    fields = ("customer", "created_at", "assignee")
    list_display = ("__str__", "customer", "created_at", "status", "assignee")
    list_select_related = ("customer", "assignee")
    list_filter = ("status",)
    search_fields = ("customer__name", "customer__number__exact")
    ordering = ("-pk",)

    def change_view(self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any) -> Any:
        case = self.get_object(request, object_id)
        if case and (record := case.handler.record(case)):
            return redirect(admin_url(record))
        return super().change_view(request, object_id, *args, **kwargs)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Any) -> None:
        if isinstance(form, ApproveForm):
            form.fields = row.handler.approval().fields | form.fields

    @tool(
        _("Approve"),
        _("The request is carried out, and the customer gets the answer in writing."),
        form=ApproveForm,
        when=lambda case: case.is_open and case.handler.approval,
    )
    def approve(self, request: HttpRequest, case: Case, **values: Any) -> None:
        operations.approve(case, now=timezone.now(), **values)

    @tool("", roles=Role.values, direct=True)
    def attachment(self, request: HttpRequest, case: Case) -> HttpResponse:
        key = request.GET.get("message", "")
        message = (
            case.messages.exclude(attachment="").filter(pk=key if key.isdecimal() else 0).first()
        )
        if message is None:
            raise Http404
        return attachments.serve(message.attachment, f"attachment-{message.pk}")
