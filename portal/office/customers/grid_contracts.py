"""Who holds a site: moves, and facts that change from a date."""

from collections.abc import Iterable
from datetime import date
from typing import Any, TypedDict

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import InlineModelAdmin
from django.db.models import Model, QuerySet
from django.http import HttpRequest
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise, WithAnnotations

from billing.contracts.grid import access, flexible_tariffs, operations
from billing.contracts.grid.charges import KIND
from billing.contracts.grid.facts import facts_on, use_column
from billing.contracts.grid.models import (
    CONTRACT_FACTS,
    ContractChange,
    GridContract,
    HomesReport,
    TariffChange,
)
from billing.contracts.grid.stays import UNDONE
from billing.invoicing.models import Claim
from billing.records import identifiers
from billing.records.customers.models import Customer
from billing.records.customers.roles import Role
from billing.records.metering.dated import UNSTATED
from portal.office import scoping
from portal.office.base.customer_rows import CustomerRowsAdmin
from portal.office.base.fields import CustomerNumberField
from portal.office.base.inlines import StaffInline
from portal.office.base.tools import tool
from portal.office.customers.approvals import LastDayForm
from portal.office.customers.metering_points import (
    FIRST_VALUE,
    FactChangeInline,
    YesNoOrSame,
    describe_point,
)
from portal.office.menu import Section
from portal.web.annotations import ModelField
from portal.web.fields import CountField, DayField, ParsedField
from tariffs import formats
from tariffs.market.models import Area
from tariffs.use import SHARED_USES, Use


class ContractChangeInline(FactChangeInline):
    model = ContractChange
    fields = ("start_date", *CONTRACT_FACTS)


class TariffChangeInline(StaffInline):
    model = TariffChange
    fields = ("start_date", "tariff")


class HomesReportInline(StaffInline):
    model = HomesReport


class CurrentUseFilter(admin.ChoicesFieldListFilter):
    def queryset(self, request: HttpRequest, queryset: QuerySet[Model]) -> QuerySet[Model]:
        return queryset.filter(use_today__in=self.lookup_val) if self.lookup_val else queryset


class MoveInForm(forms.Form):
    customer = CustomerNumberField(label=_("The new customer's number"))
    start_date = DayField(label=_("First day"))
    use = forms.ChoiceField(label=_("Use"), choices=Use.choices)


class UndoMoveInForm(forms.Form):
    give_back = forms.BooleanField(
        label=_("Give the days back to the customer who had the site before"),
        help_text=_("Otherwise the days belong to nobody, until someone is moved in."),
        required=False,
    )


def _optional(
    label: StrOrPromise, choices: Iterable[tuple[str, StrOrPromise]]
) -> forms.ChoiceField:
    return forms.ChoiceField(label=label, choices=[("", _("No change")), *choices], required=False)


class FactChangeForm(forms.Form):
    start_date = DayField(label=_("Applies from"))
    use = _optional(_("Use"), Use.choices)
    annual_kwh = CountField(label=_("Expected kWh a year"), max_value=10**11, required=False)
    reduced_tax = forms.NullBooleanField(label=_("Reduced electricity tax"), widget=YesNoOrSame)
    municipality = ParsedField(
        label=_("Municipality number"), parse=identifiers.municipality, required=False
    )
    price_area = _optional(_("Price area"), Area.choices)
    fuse_amperes = CountField(label=_("Fuse, A"), min_value=1, max_value=100_000, required=False)
    manual_meter = forms.NullBooleanField(label=_("Manually read meter"), widget=YesNoOrSame)


class UseToday(TypedDict):
    """What the list adds to each row."""

    use_today: str


@admin.register(GridContract)
class GridContractAdmin(CustomerRowsAdmin[GridContract]):
    section = Section.CUSTOMERS
    position = 20
    scope = scoping.GridContracts()
    editors = (Role.CUSTOMER_SERVICE, Role.BILLING)
    fields = (
        "customer",
        "point",
        "today",
        "use",
        "tariff",
        "start_date",
        "stop_date",
        "permanent_home_date",
        "reduced_tax",
        "annual_kwh",
        "industry_code",
    )
    autocomplete_fields = ("customer", "point")
    readonly_fields = ("today",)
    list_display = ("point", "customer", "current_use", "tariff", "start_date", "last_day")
    list_select_related = ("customer", "point", "tariff")
    list_filter = (("use", CurrentUseFilter),)
    search_fields = ("customer__name", "customer__number__exact", "point__meter_id__exact")
    search_help_text = _("Name, customer number or meter ID")
    ordering = ("-pk",)

    def get_queryset(self, request: HttpRequest) -> QuerySet[GridContract]:
        use = use_column(timezone.localdate())
        rows: QuerySet[GridContract] = super().get_queryset(request).annotate(use_today=use)
        return rows

    @admin.display(description=_("use"))
    def current_use(self, row: "WithAnnotations[GridContract, UseToday]") -> str:
        return str(Use(row.counted_use(row.use_today, timezone.localdate())).label)

    @admin.display(description=_("today"))
    def today(self, row: GridContract) -> str:
        if not row.pk:
            return "–"
        if not row.has_days:
            return str(UNDONE)
        today = timezone.localdate()
        facts = facts_on(row, row.nearest_day(today))
        parts = [
            gettext("The site is closed, and still the customer's")
            if row.is_closed_on(today)
            else "",
            str(Use(facts.use).label),
            str(row.tariff_on(row.nearest_day(today)) or ""),
            f"{formats.number(facts.annual_kwh)} kWh" if facts.annual_kwh else "",
            gettext("Reduced electricity tax") if facts.reduced_tax else "",
            describe_point(row.point, row.nearest_day(today)),
        ]
        return " · ".join(filter(None, parts))

    def formfield_for_dbfield(
        self, db_field: ModelField, request: HttpRequest, **options: object
    ) -> forms.Field | None:
        if db_field.name in CONTRACT_FACTS:
            options["help_text"] = FIRST_VALUE
        return super().formfield_for_dbfield(db_field, request, **options)

    def get_inlines(
        self, request: HttpRequest, obj: GridContract | None
    ) -> list[type[InlineModelAdmin[Any, Any]]]:
        return [
            *([ContractChangeInline] if obj else []),
            *([TariffChangeInline] if obj and obj.tariff_id else []),
            *([HomesReportInline] if obj and obj.uses() & set(SHARED_USES) else []),
        ]

    def get_readonly_fields(
        self, request: HttpRequest, obj: GridContract | None = None
    ) -> list[str] | tuple[str, ...]:
        billed = obj and Claim.standing(KIND).filter(contract_id=obj.pk).exists()
        fixed = ["customer", "point", "tariff"] if billed else []
        if not self.staff(request, self.editors).of_our_grid:
            fixed.append("tariff")
        return [*super().get_readonly_fields(request, obj), *fixed]

    def save_model(
        self,
        request: HttpRequest,
        obj: GridContract,
        form: forms.ModelForm[GridContract],
        change: bool,
    ) -> None:
        chosen = obj.tariff_id
        access.require_minded(self.staff(request, self.editors), obj)
        operations.save_contract(obj, on=timezone.localdate())
        if obj.tariff_id != chosen:
            self.message_user(request, flexible_tariffs.NOT_INHERITED, messages.WARNING)

    def save_related(
        self,
        request: HttpRequest,
        form: forms.ModelForm[GridContract],
        formsets: object,
        change: bool,
    ) -> None:
        with operations.handing_on(form.instance):
            super().save_related(request, form, formsets, change)

    def tool_form(self, request: HttpRequest, form: forms.Form, row: GridContract) -> None:
        if isinstance(form, MoveInForm):
            form.initial["use"] = row.use

    @tool(
        _("Change from a date"),
        _("Fill in what changes. Days that are billed already are corrected on the next invoice."),
        form=FactChangeForm,
        when=lambda row: row.has_days,
        moves_money=True,
    )
    def change_from(
        self, request: HttpRequest, row: GridContract, start_date: date, **values: object
    ) -> None:
        stated = {name: value for name, value in values.items() if value not in UNSTATED}
        operations.change_facts(row, stated, start_date=start_date)

    @tool(
        _("Move out"),
        _("Days after this that are billed already are corrected on a final invoice."),
        form=LastDayForm,
        when=lambda row: row.has_days,
        moves_money=True,
    )
    def move_out(self, request: HttpRequest, row: GridContract, stop_date: date) -> GridContract:
        return operations.move_out(row, stop_date=stop_date, on=timezone.localdate())

    @tool(
        _("Move someone else in"),
        _(
            "This stay ends the day before. The new customer gets the site's ordinary tariff, "
            "and any Norgespris."
        ),
        form=MoveInForm,
        when=lambda row: row.has_days,
        moves_money=True,
    )
    def move_in(
        self,
        request: HttpRequest,
        row: GridContract,
        customer: Customer,
        start_date: date,
        use: str,
    ) -> GridContract:
        return operations.move_in(
            row, on=timezone.localdate(), customer=customer, start_date=start_date, use=use
        )

    @tool(
        _("Undo the move-in"),
        _(
            "For a customer who never had the site. The next run takes back the grid rent and "
            "power that they were billed. Norgespris that came with them is undone, unless it is "
            "from Elhub. A power contract that was transferred to them goes back. A binding or a "
            "hedge that they signed themselves costs what it costs to leave."
        ),
        form=UndoMoveInForm,
        when=lambda row: row.has_days,
        moves_money=True,
    )
    def undo_move_in(self, request: HttpRequest, row: GridContract, give_back: bool) -> None:
        operations.undo_move_in(row, give_back=give_back, on=timezone.localdate())
