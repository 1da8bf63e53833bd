"""Uploading files, and the calendar of missing values and prices."""

from calendar import Calendar

from django import forms
from django.contrib import admin
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import UploadedFile
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.dates import WEEKDAYS_ABBR
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.models import GridContract
from billing.jobs.imports import tasks, uploads
from billing.jobs.imports.gaps import gaps_in
from billing.jobs.imports.models import Import
from billing.output.previews import Preview
from billing.records import identifiers
from billing.records.customers.roles import Role
from billing.records.outbox.workers import wake
from portal.customer.accounts.session import author_of
from portal.office import scoping
from portal.office.base.months import asked_month
from portal.office.base.pages import StaffAdmin
from portal.office.base.tools import ROWS_PREVIEWED, tool
from portal.office.menu import Section
from portal.web.annotations import Context
from portal.web.context import user_of
from portal.web.fields import ParsedField
from tariffs.market.models import Area


class UploadForm(forms.Form):
    file = forms.FileField(label=_("File"))
    meter_id = ParsedField(
        label=_("Meter ID"),
        parse=identifiers.typed_meter_id,
        required=False,
        help_text=_("Only for a file from Elhub that does not have it in its name."),
    )
    area = forms.ChoiceField(
        label=_("Price area"),
        choices=[("", "–"), *Area.choices],
        required=False,
        help_text=_("Only for prices that do not say where they are from."),
    )


@admin.register(Import)
class ImportAdmin(StaffAdmin[Import]):
    section = Section.DATA
    position = 10
    scope = scoping.Imports()
    editors = (Role.BILLING,)
    can_add = can_change = False
    fields = ("started_at", "started_by", "state")
    list_display = ("name", "started_at", "started_by", "state", "result")
    list_filter = ("state",)
    ordering = ("-pk",)

    @admin.display(description=_("new / changed / the same"))
    def result(self, row: Import) -> str:
        totals = [sum(o[key] for o in row.outcomes) for key in ("new", "changed", "same")]
        return " / ".join(map(str, totals)) if row.outcomes else ""

    def panel_context(self, request: HttpRequest, row: Import) -> Context:
        own = self.sellers(request)
        preview = Preview.from_json(row.effect).for_sellers(own) if row.effect else None
        return {"panel": "portal/office/data/import.html", "refresh": row.busy, "preview": preview}

    @tool(
        _("Upload a file"),
        _("The file is recognised by its content. You see what it would do before it is loaded."),
        form=UploadForm,
        on_list=True,
        moves_money=False,
    )
    def upload(self, request: HttpRequest, file: UploadedFile, meter_id: str, area: str) -> Import:
        wake(tasks.work_uploads)
        return uploads.receive(
            file, user=user_of(request), now=timezone.now(), meter_id=meter_id, area=area
        )

    # It needs no preview, since the upload's own page has shown the effect.
    @tool(
        _("Load the file"),
        _("The file goes in whole or not at all."),
        when=lambda row: row.state == Import.State.PREVIEWED,
        moves_money=False,
    )
    def confirm(self, request: HttpRequest, row: Import) -> Import:
        if row.changes_details:
            author_of(request).require_recent_sign_in()
        wake(tasks.work_uploads)
        return uploads.confirm(row, user=user_of(request), now=timezone.now())

    @tool(_("Missing values and prices"), roles=Role.values, on_list=True, direct=True)
    def gaps(self, request: HttpRequest) -> HttpResponse:
        sites = self.admin_site.get_model_admin(GridContract)
        if not sites.has_view_permission(request):
            raise PermissionDenied
        month, today = asked_month(request), timezone.localdate()
        found = gaps_in(month, sites.get_queryset(request), today)
        context = {
            "title": _("Missing values and prices"),
            "months": [month.plus(-1), month, month.plus(1)],
            "today": today,
            "weekdays": WEEKDAYS_ABBR.values(),
            "weeks": [
                [
                    (
                        d,
                        found.sites_by_day[d],
                        found.missing_prices.get(d),
                        found.preliminary_prices.get(d),
                    )
                    for d in week
                ]
                for week in Calendar().monthdatescalendar(*month)
            ],
            "sites": found.sites[:ROWS_PREVIEWED],
            "more": len(found.sites) > ROWS_PREVIEWED,
        }
        return self.page(request, "portal/office/data/gaps.html", None, context)
