"""The admin page of a price version."""

from collections.abc import Collection
from datetime import date
from typing import TypeVar

from django import forms
from django.contrib import admin
from django.contrib.admin.utils import flatten
from django.db.models import Model
from django.http import HttpRequest
from django.utils.translation import gettext_lazy as _

from billing.records.customers.roles import Role
from portal.office.base.inlines import StaffInline
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.fields import DayField
from tariffs.core import operations
from tariffs.core.models import PriceVersion


class FromDayForm(forms.Form):
    start_date = DayField(label=_("First day"))


V = TypeVar("V", bound=PriceVersion)


class PriceVersionAdmin(StaffAdmin[V]):
    section = Section.PRICES
    editors: Collection[str] = (Role.BILLING,)
    can_delete = True
    ordering = ("superseded", "-start_date")

    def get_readonly_fields(
        self, request: HttpRequest, obj: V | None = None
    ) -> list[str] | tuple[str, ...]:
        if obj and obj.billed_until():
            return [
                "last_day",
                *(name for name in flatten(self.fields or ()) if name != "stop_date"),
            ]
        return super().get_readonly_fields(request, obj)

    def has_change_permission(self, request: HttpRequest, obj: V | None = None) -> bool:
        return not (obj and obj.superseded) and super().has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: V | None = None) -> bool:
        return not (obj and obj.billed_until()) and super().has_delete_permission(request, obj)

    def panel_context(self, request: HttpRequest, row: PriceVersion) -> Context:
        return {"panel": "portal/office/base/price_version.html", "frozen": row.billed_until()}

    @admin.display(description=_("in use"), boolean=True)
    def in_use(self, version: PriceVersion) -> bool:
        return not version.superseded

    @tool(
        _("New prices from a date"),
        _("This version ends the day before. You get a copy to enter the new prices in."),
        form=FromDayForm,
        when=lambda version: not version.superseded,
        moves_money=False,
    )
    def new_version(
        self, request: HttpRequest, version: PriceVersion, start_date: date
    ) -> PriceVersion:
        return operations.continue_from(version, start_date=start_date)

    @tool(
        _("Supersede"),
        _(
            "For prices that were wrong. This version is set aside, and you get a copy to mend. "
            "Months that are billed already are corrected on the next invoice."
        ),
        when=lambda version: not version.superseded and version.billed_until(),
        # The copy has the same prices, so no amount changes until other prices are saved in it.
        moves_money=False,
    )
    def supersede(self, request: HttpRequest, version: PriceVersion) -> PriceVersion:
        return operations.supersede(version)


class VersionPartInline(StaffInline):
    def has_change_permission(self, request: HttpRequest, obj: Model | None = None) -> bool:
        is_billed = isinstance(obj, PriceVersion) and obj.billed_until()
        return not is_billed and super().has_change_permission(request, obj)
