"""The base of every admin page: its panel, previews of edits and its history."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.views.main import ChangeList
from django.db import IntegrityError
from django.db.models import Model, Q
from django.http import HttpRequest, HttpResponse
from django.utils import timezone
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from billing.records.customers import openings
from portal.office import scoping
from portal.office.base import asking, searching, stale_pages
from portal.office.base.model_forms import (
    ADMIN_FIELDS,
)
from portal.office.base.tool_pages import ToolsAdmin, explain
from portal.office.menu import Section
from portal.web import sent_forms
from portal.web.annotations import Context, M
from portal.web.context import user_of
from tariffs.core.models import AuditEntry
from tariffs.errors import Refused

HISTORY_ROWS = 200


class StaffAdmin(ToolsAdmin[M]):
    section: Section
    # Where the page stands in its section of the menu.
    position = 50
    # Saving or deleting a row is first tried out, unless no amount can follow from it.
    edits_move_money = True
    # A page that saves only its edited fields puts no old value back, and can turn this off.
    refuses_when_stale = True

    formfield_overrides = ADMIN_FIELDS
    change_form_template = "portal/office/base/staff_change_form.html"
    change_list_template = "portal/office/base/staff_change_list.html"
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    actions = None

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        view = super().changeform_view
        try:
            return self._ask_first(request, lambda request: view(request, *args, **kwargs))
        except (Refused, IntegrityError) as error:
            self.message_user(request, explain(error), messages.ERROR)
            return view(asking.answered(request, asking.CHANGE), *args, **kwargs)

    def save_form(self, request: HttpRequest, form: forms.ModelForm[M], change: bool) -> M:
        if change and self.refuses_when_stale:
            stale_pages.require_unchanged(self, request, form.instance)
        edited = (form[name] for name in form.changed_data)
        sent_forms.note(request, capfirst(self.opts.verbose_name), form.instance, edited)
        return cast(M, super().save_form(request, form, change))

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        view = super().delete_view
        return self._ask_first(request, lambda request: view(request, *args, **kwargs))

    def _ask_first(
        self, request: HttpRequest, view: Callable[[HttpRequest], HttpResponse]
    ) -> HttpResponse:
        """Try an edit out, and ask for a yes if it turns out to move money or looks mistyped."""
        answered = self.confirmed(request) or asking.CHANGE in request.POST
        if request.method == "POST" and self.edits_move_money and not answered:
            preview = self._effect_of(request, partial(view, request))
            if preview.moves_money or preview.questions:
                key = request.resolver_match and request.resolver_match.kwargs.get("object_id")
                row = self._row(request, key) if key else None
                context: Context = {"preview": preview, "can_change": "post" not in request.POST}
                return self._question_page(request, row, _("Preview"), context)
        return view(request)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        row = context["original"]
        context["tools"] = self.buttons(request, row) if row else []
        if row:
            context |= self.panel_context(request, row)
        if row and self.refuses_when_stale and self.has_change_permission(request, row):
            # A form that comes back with an error still holds the values that it was opened with.
            posted = request.POST.get(stale_pages.FIELD)
            context["fingerprint"] = posted or stale_pages.fingerprint(self, request, row)
        return super().render_change_form(request, context, *args, **kwargs)

    def panel_context(self, request: HttpRequest, row: M) -> Context:
        """A template to show above the fields, under the key `panel`, and what it needs."""
        return {}

    def get_changelist(self, request: HttpRequest, **kwargs: object) -> type[ChangeList]:
        return searching.DiscreetList

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        if moved := searching.to_address(request):
            return moved
        title = str(self.opts.verbose_name_plural)
        context = {"tools": self.buttons(request, None), "title": title[0].upper() + title[1:]}
        return super().changelist_view(request, context | (extra_context or {}))

    def note_opened(
        self, request: HttpRequest, rows: Iterable[Model], what: openings.Opened, about: str = ""
    ) -> None:
        actor = user_of(request).get_username()
        openings.note(rows, what, by=actor, now=timezone.now(), about=about)

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        row = self._row(request, object_id)
        entries = AuditEntry.objects.filter(table_name=self.opts.db_table, row_id=row.pk)
        entries, is_opening = entries.order_by("-pk"), Q(after__has_key="opened")
        context: Context = {
            "entries": entries.filter(~is_opening | Q(after__isnull=True))[:HISTORY_ROWS],
            "openings": [
                (entry, openings.described(entry))
                for entry in entries.filter(is_opening)[:HISTORY_ROWS]
            ],
            "title": _("History"),
        }
        return self.page(request, "portal/office/base/audit_trail.html", row, context)


class SuperuserAdmin(StaffAdmin[M]):
    """Set-up that concerns the whole installation."""

    section = Section.SETUP
    scope = scoping.Administrators()
    edits_move_money = False
