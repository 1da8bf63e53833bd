"""Sites with days that belong to nobody."""

from datetime import date
from typing import TypedDict

from django.contrib import admin
from django.db.models import QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.html import format_html
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import WithAnnotations

from billing.contracts.grid import vacancies
from billing.contracts.grid.models import GridContract, Vacancy
from portal.office import scoping
from portal.office.base.display import admin_url
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from tariffs import formats
from tariffs.periods import DAY, Days


class NextStay(TypedDict):
    """What the list adds to each row."""

    next_start: date | None


@admin.register(Vacancy)
class VacancyAdmin(StaffAdmin[Vacancy]):
    section = Section.GRID
    position = 35
    scope = scoping.GRID_COMPANY
    can_add = can_change = False
    fields = list_display = ("point", "empty_from", "empty_through", "used", "last_customer")
    list_select_related = ("customer", "point")
    search_fields = ("point__meter_id__exact",)
    search_help_text = _("Meter ID")
    ordering = ("-stop_date", "pk")

    def get_queryset(self, request: HttpRequest) -> QuerySet[Vacancy]:
        return vacancies.vacancies(super().get_queryset(request), timezone.localdate())

    @admin.display(description=_("first day"), ordering="stop_date")
    def empty_from(self, row: Vacancy) -> str:
        return formats.day(row.days.stop)

    @admin.display(description=_("last day"))
    def empty_through(self, row: "WithAnnotations[Vacancy, NextStay]") -> str:
        return formats.day(row.next_start - DAY) if row.next_start else "–"

    @admin.display(description=_("unbilled kWh"))
    def used(self, row: "WithAnnotations[Vacancy, NextStay]") -> str:
        days = Days(row.days.stop, row.next_start or timezone.localdate() + DAY)
        return formats.number(vacancies.metered_kwh(row.point_id, days))

    @admin.display(description=_("last customer"))
    def last_customer(self, row: Vacancy) -> str:
        return format_html('<a href="{}">{}</a>', admin_url(GridContract(pk=row.pk)), row.customer)
