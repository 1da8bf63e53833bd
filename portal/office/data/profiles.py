"""Profiles, which spread use over hours or months."""

from django.contrib import admin
from django.http import HttpRequest
from django.utils.dates import MONTHS
from django.utils.translation import gettext_lazy as _

from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from portal.web.annotations import Context
from tariffs import formats
from tariffs.market.models import HourlyProfile, VolumeProfile


@admin.register(HourlyProfile)
class HourlyProfileAdmin(StaffAdmin[HourlyProfile]):
    section = Section.DATA
    position = 60
    scope = scoping.GRID_OR_SUPPLIER
    fields = ("name", "month")
    ordering = ("name", "-month")


@admin.register(VolumeProfile)
class VolumeProfileAdmin(StaffAdmin[VolumeProfile]):
    section = Section.DATA
    position = 70
    scope = scoping.SUPPLIER
    fields = ("name",)

    def panel_context(self, request: HttpRequest, row: VolumeProfile) -> Context:
        shares = [formats.number(share * 100, 0, 4) for share in row.shares]
        rows = list(zip(MONTHS.values(), shares, strict=True))
        return {
            "panel": "portal/office/base/table.html",
            "headings": [_("Month"), "%"],
            "rows": rows,
        }
