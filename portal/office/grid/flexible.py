"""Flexible load: agreements, disconnections and their SMS."""

from datetime import date, datetime
from typing import cast

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid_services import disconnections, flexible, tasks
from billing.contracts.grid_services.case_kinds.flexible import contacts_in
from billing.contracts.grid_services.models import Contact, Disconnection, FlexibleAgreement, Sms
from billing.records.metering.models import MeteringPoint
from billing.records.outbox.models import OUTGOING_FIELDS
from billing.records.outbox.workers import wake
from portal.office import scoping
from portal.office.base.display import column
from portal.office.base.fields import MeterField
from portal.office.base.inlines import ReadOnlyInline, StaffInline
from portal.office.base.outgoing import OutgoingAdmin
from portal.office.base.tools import tool
from portal.office.customers.approvals import FlexibleTariffsForm, LastDayForm
from portal.office.grid.base import GridServiceAdmin
from portal.office.menu import Section
from portal.web.annotations import ModelField
from portal.web.contacts import ContactsForm
from portal.web.customer_fields import identifier_formfield
from portal.web.fields import MomentField
from tariffs import formats
from tariffs.core.models import Dated
from tariffs.grid.models import Tariff
from tariffs.money import kwh


class ContactInline(StaffInline):
    model = Contact

    def formfield_for_dbfield(
        self, db_field: ModelField, request: HttpRequest, **options: object
    ) -> forms.Field | None:
        return identifier_formfield(db_field, **options)


class SmsInline(ReadOnlyInline):
    model = Sms
    fields = ("phone", "text", "state", "error")


class AgreementForm(ContactsForm, FlexibleTariffsForm):
    point = MeterField()
    field_order = ("point",)


class TimeForm(forms.Form):
    at = MomentField(label=_("Time"), initial=timezone.now)


@admin.register(FlexibleAgreement)
class FlexibleAgreementAdmin(GridServiceAdmin[FlexibleAgreement]):
    position = 40
    can_add = False
    fields = readonly_fields = ("contract", "tariff", "ordinary_tariff", "start_date", "last_day")
    list_display = ("contract", "start_date", "last_day")
    list_select_related = ("contract__point", "contract__customer")
    ordering = ("-pk",)
    inlines = (ContactInline,)

    @admin.display(description=_("last day"))
    def last_day(self, row: Dated) -> str:
        """The agreement ends with the customer's stay, at the latest."""
        days = flexible.days_of(cast(FlexibleAgreement, row))
        if days is None:
            return str(_("Moved out before it began"))
        return "–" if days.stop == date.max else formats.day(days.last)

    @tool(_("Enter an agreement"), form=AgreementForm, on_list=True, moves_money=True)
    def enter(
        self,
        request: HttpRequest,
        point: MeteringPoint,
        start_date: date,
        tariff: Tariff,
        ordinary_tariff: Tariff,
        **contacts: str,
    ) -> FlexibleAgreement:
        return flexible.enter_agreement(
            point,
            start_date=start_date,
            tariff=tariff,
            ordinary_tariff=ordinary_tariff,
            contacts=contacts_in(contacts),
            now=timezone.now(),
        )

    @tool(
        _("Record a disconnection"), _("The contacts get an SMS."), form=TimeForm, moves_money=False
    )
    def disconnect(
        self, request: HttpRequest, row: FlexibleAgreement, at: datetime
    ) -> Disconnection:
        wake(tasks.send_sms)
        return disconnections.disconnect(row, at=at)

    @tool(
        _("Disconnect all"),
        _("The contacts get an SMS."),
        form=TimeForm,
        on_list=True,
        moves_money=False,
    )
    def disconnect_all(self, request: HttpRequest, at: datetime) -> HttpResponse | None:
        if not self.confirmed(request):
            return self.preview(
                request, [_("Site")], [[each] for each in disconnections.connected_at(at)]
            )
        disconnections.disconnect_all(at=at)
        wake(tasks.send_sms)
        return None

    @tool(
        _("End the agreement"),
        _("The site goes on at the ordinary tariff."),
        form=LastDayForm,
        moves_money=True,
    )
    def end(self, request: HttpRequest, row: FlexibleAgreement, stop_date: date) -> None:
        flexible.end(row, stop_date=stop_date)


@admin.register(Disconnection)
class DisconnectionAdmin(GridServiceAdmin[Disconnection]):
    position = 50
    can_add = can_change = False
    fields = ("agreement", "started_at", "ended_at", "asked_back_date", "used", "flagged")
    list_display = (
        "__str__",
        column(_("reconnected"), "ended_at", formats.moment),
        "used",
        "flagged",
    )
    list_select_related = ("agreement__contract__point",)
    list_filter = ("flagged",)
    ordering = ("-pk",)
    inlines = (SmsInline,)

    @admin.display(description=_("kWh used meanwhile"))
    def used(self, row: Disconnection) -> str:
        return formats.number(kwh(row.used_wh), 0, 3)

    @tool(
        _("Record the reconnection"),
        _("The contacts get an SMS."),
        form=TimeForm,
        when=lambda row: not row.ended_at,
        moves_money=False,
    )
    def reconnect(self, request: HttpRequest, row: Disconnection, at: datetime) -> None:
        disconnections.reconnect(row, at=at)
        wake(tasks.send_sms)

    @tool(
        _("Reconnect all"),
        _("The contacts get an SMS."),
        form=TimeForm,
        on_list=True,
        moves_money=False,
    )
    def reconnect_all(self, request: HttpRequest, at: datetime) -> None:
        disconnections.reconnect_all(at=at)
        wake(tasks.send_sms)

    @tool(
        _("The customer asked for power back"),
        flexible.COST_OF_POWER_BACK,
        form=TimeForm,
        when=lambda row: not row.asked_back_date,
        moves_money=True,
    )
    def power_back(self, request: HttpRequest, row: Disconnection, at: datetime) -> None:
        disconnections.give_power_back(row, asked_at=at, now=timezone.now())
        wake(tasks.send_sms)

    @tool(_("Mark as looked into"), when=lambda row: row.flagged, moves_money=False)
    def seen(self, request: HttpRequest, row: Disconnection) -> None:
        disconnections.clear_flag(row)


@admin.register(Sms)
class SmsAdmin(OutgoingAdmin[Sms]):
    section = Section.GRID
    position = 60
    scope = scoping.GRID_COMPANY
    fields = ("phone", "text", *OUTGOING_FIELDS)
    list_display = ("phone", "text", "state", "error")

    @tool(
        _("Mark as told by phone"), when=lambda sms: sms.state != Sms.State.SENT, moves_money=False
    )
    def told(self, request: HttpRequest, sms: Sms) -> None:
        sms.drop()
