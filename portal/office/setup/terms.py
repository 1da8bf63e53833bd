"""The texts that customers agree to."""

from django import forms
from django.contrib import admin
from django.http import HttpRequest

from billing.records.customers.roles import Role
from billing.records.letters.models import Terms
from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from portal.web.annotations import ModelField


@admin.register(Terms)
class TermsAdmin(StaffAdmin[Terms]):
    section = Section.SETUP
    position = 30
    scope = scoping.TermsTexts()
    editors = (Role.CUSTOMER_SERVICE, Role.SALES)
    can_change = False
    list_display = ("__str__", "start_date")
    ordering = ("kind", "-start_date", "-pk")

    def formfield_for_choice_field(
        self, db_field: ModelField, request: HttpRequest, **options: object
    ) -> forms.TypedChoiceField | None:
        own = scoping.kinds_of_terms(self.sellers(request, self.editors))
        options["choices"] = [choice for choice in Terms.Kind.choices if choice[0] in own]
        return super().formfield_for_choice_field(db_field, request, **options)
