"""The tools on a customer's page that give, change and end access to the portal."""

from typing import Any, cast

from django import forms
from django.contrib import admin
from django.db.models import Model, QuerySet
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from billing.records.access import invitations, members, queries
from billing.records.access.details import change_details
from billing.records.customers.models import Customer, Invitation, Membership
from portal.customer.accounts.session import author_of
from portal.office.base.display import admin_url
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.web.context import user_of
from portal.web.customer_fields import EmailInvitationForm, LetterInvitationForm
from portal.web.downloads import download


class MemberForm(forms.Form):
    member = forms.ModelChoiceField(Membership.objects.none(), label=_("Person"), empty_label=None)


class LevelForm(MemberForm):
    level = forms.ChoiceField(label=_("Access"), choices=Membership.Level.choices)


class InvitationForm(forms.Form):
    invitation = forms.ModelChoiceField(
        Invitation.objects.none(), label=_("Invitation"), empty_label=None
    )


class PrintInvitationForm(InvitationForm):
    """Offers only the letters that are waiting."""


class LetterToPrintFilter(admin.SimpleListFilter):
    title = _("invitation")
    parameter_name = "invitation"

    def lookups(self, request: HttpRequest, model_admin: Any) -> list[tuple[str, str]]:
        return [("to_print", str(_("To be printed")))]

    def queryset(self, request: HttpRequest, queryset: QuerySet[Customer]) -> QuerySet[Customer]:
        if not self.value():
            return queryset
        return queryset.filter(queries.customers_to_print_for(user_of(request), timezone.now()))


def _open(customer: Customer) -> QuerySet[Invitation]:
    return queries.open_invitations(timezone.now()).filter(customer=customer)


def _to_print(customer: Customer) -> QuerySet[Invitation]:
    return queries.letters_to_print(timezone.now()).filter(customer=customer)


def _offer(field: forms.Field, rows: QuerySet[Model]) -> None:
    cast(forms.ModelChoiceField[Model], field).queryset = rows.order_by("pk")


class AccessTools(StaffAdmin[Customer]):
    def buttons(self, request: HttpRequest, row: Customer | None) -> list[tuple[StrOrPromise, str]]:
        buttons = super().buttons(request, row)
        if row is None or queries.covers_every_seller(user_of(request), row):
            return buttons
        return [button for button in buttons if button[1] != admin_url(row, "print_invitation")]

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Customer) -> None:
        if not form.is_bound and type(form) in (LetterInvitationForm, PrintInvitationForm):
            # Ask first. The page that sends a kept form would stay up after the download.
            author_of(request).require_recent_sign_in()
        form.initial["email"] = row.email
        if isinstance(form, MemberForm):
            _offer(form.fields["member"], row.memberships.select_related("user"))
        if isinstance(form, InvitationForm):
            offered = _to_print if isinstance(form, PrintInvitationForm) else _open
            _offer(form.fields["invitation"], offered(row))

    @tool(
        _("Invite by e-mail"),
        _("The link gives access to this customer in the portal. It works once, for 30 days."),
        form=EmailInvitationForm,
        moves_money=False,
    )
    def invite_by_email(self, request: HttpRequest, row: Customer, email: str, level: str) -> None:
        invitations.invite_by_email(
            customer=row, email=email, level=level, by=author_of(request), now=timezone.now()
        )
        self.message_user(request, _("The invitation is sent."))

    @tool(
        _("Invite by letter"),
        _(
            "The letter has a code that works once, for 30 days. You get it to print if you have "
            "a role for each of the customer's sellers. If not, a colleague who has prints it."
        ),
        form=LetterInvitationForm,
        moves_money=False,
    )
    def invite_by_letter(
        self, request: HttpRequest, row: Customer, level: str
    ) -> HttpResponse | None:
        invitation = invitations.order_letter(
            customer=row, level=level, by=author_of(request), now=timezone.now()
        )
        if queries.covers_every_seller(user_of(request), row):
            return self.print_invitation(request, row, invitation)
        self.message_user(request, _("The letter is ordered, and waits for a colleague to print."))
        return None

    @tool(
        _("Print the invitation"),
        _("Post it yourself. Whoever ordered the letter must not see its code."),
        form=PrintInvitationForm,
        when=lambda customer: _to_print(customer).exists(),
        moves_money=False,
    )
    def print_invitation(
        self, request: HttpRequest, row: Customer, invitation: Invitation
    ) -> HttpResponse:
        letter = invitations.print_letter(invitation, by=author_of(request), now=timezone.now())
        return download(letter, f"invitation-{row.pk}.pdf")

    @tool(
        _("Withdraw an invitation"),
        _("The customer is told."),
        form=InvitationForm,
        when=lambda customer: _open(customer).exists(),
        moves_money=False,
    )
    def withdraw_invitation(
        self, request: HttpRequest, row: Customer, invitation: Invitation
    ) -> None:
        members.withdraw_invitation(invitation, by=author_of(request), now=timezone.now())

    @tool(
        _("Change access"),
        _("The customer is told."),
        form=LevelForm,
        when=lambda customer: customer.memberships.exists(),
        moves_money=False,
    )
    def change_access(
        self, request: HttpRequest, row: Customer, member: Membership, level: str
    ) -> None:
        members.change_level(member, level, by=author_of(request), now=timezone.now())

    @tool(
        _("Remove access"),
        _("Access that they have shared with others ends too."),
        form=MemberForm,
        when=lambda customer: customer.memberships.exists(),
        moves_money=False,
    )
    def remove_access(self, request: HttpRequest, row: Customer, member: Membership) -> None:
        members.withdraw(member, by=author_of(request), now=timezone.now())

    @tool(
        _("Remove the identity number"),
        _("For a number that is someone else's. The access that it gave by electronic ID ends."),
        when=lambda customer: customer.national_id_hash,
        moves_money=False,
    )
    def remove_national_id(self, request: HttpRequest, row: Customer) -> None:
        change_details(row, national_id="", by=author_of(request), now=timezone.now())
