"""The base of every admin page: roles per seller, scoped rows, tools and the audit trail."""

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, cast

from django import forms
from django.contrib import admin, messages
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, models, transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from billing.jobs.previews.descriptions import preview_of
from billing.jobs.previews.rehearsal import is_rehearsal
from billing.output.previews import Act, Preview
from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base import asking, kept_files
from portal.office.base.display import admin_url
from portal.office.base.model_forms import (
    ADMIN_FIELDS,
    ChecksRanges,
    ShowsLastDay,
)
from portal.office.base.tools import OwnRows, Tool
from portal.office.menu import Section
from portal.web.context import user_of
from portal.web.range_checks import check_ranges
from tariffs.core.models import AuditEntry
from tariffs.errors import Refused


class StaffAdmin(ShowsLastDay, admin.ModelAdmin[Any], ChecksRanges):
    section: Section
    # Where the page stands in its section of the menu.
    position = 50
    # Whose staff may look, and at which rows. It has no default, so that none is forgotten.
    scope: scoping.Scope
    # The roles that may write. A tool may name others.
    editors: Collection[str] = ()
    can_add = True
    can_change = True
    can_delete = False
    # Saving or deleting a row is first tried out, unless no amount can follow from it.
    edits_move_money = True

    formfield_overrides = ADMIN_FIELDS
    change_form_template = "admin/staff_change_form.html"
    change_list_template = "admin/staff_change_list.html"
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    actions = None

    def sellers(self, request: HttpRequest, roles: Collection[str] = Role.values) -> list[int]:
        return self.scope.sellers(user_of(request), roles)

    def may(self, request: HttpRequest, roles: Collection[str], row: Any = None) -> bool:
        return self.scope.allows(user_of(request), roles, row)

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Any]:
        return self.scope.visible(super().get_queryset(request), user_of(request))

    def has_module_permission(self, request: HttpRequest) -> bool:
        return self.has_view_permission(request)

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.may(request, Role.values)

    def has_add_permission(self, request: HttpRequest) -> bool:
        return self.can_add and self.may(request, self.editors)

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.can_change and self.may(request, self.editors, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.can_delete and self.may(request, self.editors, obj)

    def formfield_for_foreignkey(self, db_field: Any, request: HttpRequest, **options: Any) -> Any:
        # A typed key must not reach further than the lists do.
        if self.admin_site.is_registered(db_field.related_model):
            related = self.admin_site.get_model_admin(db_field.related_model)
            options.setdefault("queryset", related.get_queryset(request))
        return super().formfield_for_foreignkey(db_field, request, **options)

    def changeform_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        view = super().changeform_view
        try:
            return self._ask_first(request, lambda request: view(request, *args, **kwargs))
        except (Refused, IntegrityError) as error:
            self.message_user(request, _explain(error), messages.ERROR)
            return view(asking.answered(request, asking.CHANGE), *args, **kwargs)

    def delete_view(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        view = super().delete_view
        return self._ask_first(request, lambda request: view(request, *args, **kwargs))

    def _ask_first(
        self, request: HttpRequest, view: Callable[[HttpRequest], HttpResponse]
    ) -> HttpResponse:
        """An edit asks only if it turns out to move money, or looks mistyped."""
        answered = self.confirmed(request) or asking.CHANGE in request.POST
        if request.method == "POST" and self.edits_move_money and not answered:
            preview = self._effect_of(request, partial(view, request))
            if preview.moves_money or preview.questions:
                key = request.resolver_match and request.resolver_match.kwargs.get("object_id")
                row = self._row(request, key) if key else None
                context = {"preview": preview, "can_change": "post" not in request.POST}
                return self._question_page(request, row, _("Preview"), context)
        return view(request)

    def _effect_of(self, request: HttpRequest, act: Act) -> Preview:
        return preview_of(act).for_sellers(scoping.ANY_SELLER.sellers(user_of(request)))

    def _question_page(
        self, request: HttpRequest, row: Any, title: object, context: dict[str, Any]
    ) -> HttpResponse:
        posted = asking.posted_fields(request)
        if token := context.get("kept_files"):
            posted.append((kept_files.FIELD, token))
        context |= {"title": title, "subject": row, "posted": posted, "back": self._back(row)}
        return self.page(request, "admin/preview.html", row, context)

    def _back(self, row: Any) -> str:
        listed = reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        return admin_url(row) if row else listed

    def message_user(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        if not is_rehearsal():
            super().message_user(request, *args, **kwargs)

    def render_change_form(
        self, request: HttpRequest, context: dict[str, Any], *args: Any, **kwargs: Any
    ) -> HttpResponse:
        row = context["original"]
        context["tools"] = self.buttons(request, row) if row else []
        if row:
            context |= self.panel_context(request, row)
        return super().render_change_form(request, context, *args, **kwargs)

    def panel_context(self, request: HttpRequest, row: Any) -> dict[str, Any]:
        """Give `panel`, a template to show above the fields, and what it needs."""
        return {}

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        title = str(self.opts.verbose_name_plural)
        context = {"tools": self.buttons(request, None), "title": title[0].upper() + title[1:]}
        return super().changelist_view(request, context | (extra_context or {}))

    def history_view(
        self, request: HttpRequest, object_id: str, extra_context: Any = None
    ) -> HttpResponse:
        row = self._row(request, object_id)
        entries = AuditEntry.objects.filter(table_name=self.opts.db_table, row_id=row.pk)
        context = {"entries": entries.order_by("-pk")[:200], "title": _("History")}
        return self.page(request, "admin/audit_trail.html", row, context)

    def page(
        self, request: HttpRequest, template: str, row: Any, context: dict[str, Any]
    ) -> HttpResponse:
        shared = self.admin_site.each_context(request) | {"opts": self.opts, "original": row}
        return TemplateResponse(request, template, shared | context)

    def get_urls(self) -> list[URLPattern]:
        tools = [
            path(
                f"{name}/" if spec.on_list else f"<int:object_id>/{name}/",
                self.admin_site.admin_view(self._tool_view),
                {"name": name},
                name=f"{self.opts.app_label}_{self.opts.model_name}_{name}",
            )
            for name, spec in self._tools().items()
        ]
        return tools + super().get_urls()

    def tool_form(self, request: HttpRequest, form: forms.Form, row: Any) -> None:
        """Adjust a tool's form to the user and the row."""

    def confirmed(self, request: HttpRequest) -> bool:
        """Whether the user has seen this tool's `preview`, and said yes."""
        return asking.YES in request.POST

    def preview(
        self, request: HttpRequest, headings: list[Any], rows: Sequence[Any]
    ) -> HttpResponse:
        """What a tool returns until it is `confirmed`, to list rows of its own above the effect."""
        return OwnRows(headings, rows)

    def _scope_choices(self, request: HttpRequest, form: forms.Form) -> None:
        """A choice in a tool reaches no further than the lists do, and a seller needs the role."""
        for name, field in form.fields.items():
            rows: Any = getattr(field, "queryset", None)
            if rows is None or not self.admin_site.is_registered(rows.model):
                continue
            visible = self.admin_site.get_model_admin(rows.model).get_queryset(request)
            keys = self.sellers(request, self.editors) if name == "seller" else visible.values("pk")
            cast(Any, field).queryset = rows.filter(pk__in=keys)

    def _tools(self) -> dict[str, Tool]:
        members = (item for cls in reversed(type(self).__mro__) for item in vars(cls).items())
        return {name: member.tool for name, member in members if hasattr(member, "tool")}

    def _allowed(self, request: HttpRequest, spec: Tool, row: Any) -> bool:
        return self.may(request, self.editors if spec.roles is None else spec.roles, row)

    def buttons(self, request: HttpRequest, row: Any) -> list[tuple[StrOrPromise, str]]:
        prefix = f"admin:{self.opts.app_label}_{self.opts.model_name}_"
        return [
            (spec.label, reverse(prefix + name, args=[row.pk] if row else []))
            for name, spec in self._tools().items()
            if spec.on_list == (row is None) and self._allowed(request, spec, row)
            if spec.label and spec.when(row)
        ]

    def _row(self, request: HttpRequest, object_id: object) -> Any:
        if not self.has_view_permission(request):
            raise PermissionDenied
        row = self.get_object(request, str(object_id))
        if row is None:
            raise Http404
        return row

    def _tool_view(self, request: HttpRequest, name: str, object_id: int = 0) -> HttpResponse:
        spec = self._tools()[name]
        row = None if spec.on_list else self._row(request, object_id)
        if not self._allowed(request, spec, row):
            raise PermissionDenied
        back = self._back(row)
        if not spec.when(row):
            self.message_user(request, _("That can no longer be done."), messages.WARNING)
            return redirect(back)
        form = self._tool_form(request, spec, row)
        if form.is_valid() and asking.CHANGE not in request.POST:
            try:
                return self._use_tool(request, name, form, row) or redirect(back)
            except (Refused, IntegrityError) as error:
                form.add_error(None, _explain(error))
        context = {"form": form, "title": spec.label, "tool": spec, "back": back}
        if form.files and kept_files.FIELD in request.POST:
            context["kept_files"] = request.POST[kept_files.FIELD]
        return self.page(request, "admin/tool.html", row, context)

    def _tool_form(self, request: HttpRequest, spec: Tool, row: Any) -> forms.Form:
        try:
            files, lost = kept_files.files_of(request), ""
        except Refused as refusal:
            files, lost = request.FILES, str(refusal)
        sent = request.method == "POST" or spec.direct
        form = spec.form(request.POST, files) if sent else spec.form()
        self.tool_form(request, form, row)
        self._scope_choices(request, form)
        check_ranges(form)
        if lost:
            form.add_error(None, lost)
        return form

    def _use_tool(
        self, request: HttpRequest, name: str, form: forms.Form, row: Any
    ) -> HttpResponse | None:
        """Act, or give the page that asks first."""
        spec, answered = self._tools()[name], self.confirmed(request)
        own: list[OwnRows] = []

        def call(request: HttpRequest) -> object:
            # A row of its own, since a trial changes it in memory too.
            rows = [] if spec.on_list else [self._row(request, row.pk)]
            result = getattr(self, name)(request, *rows, **form.cleaned_data)
            if isinstance(result, OwnRows):
                own.append(result)
            return result

        def trial() -> None:
            if isinstance(call(request), OwnRows):
                call(asking.answered(request, asking.YES))

        questions = [] if answered else list(spec.asks(row, form.cleaned_data))
        preview = Preview()
        if spec.shows_effect and not answered:
            preview = self._effect_of(request, trial)
        elif not questions:
            with transaction.atomic():
                result = call(request)
            if not own:
                kept_files.forget(request)
                if isinstance(result, models.Model):
                    return redirect(admin_url(result))
                return cast(HttpResponse | None, result)
        preview.questions = questions + preview.questions
        context = {
            "preview": preview,
            "own": next(iter(own), None),
            "facts": asking.answers_in(form),
            "can_change": bool(form.fields),
            "kept_files": kept_files.keep(request, form.files),
        }
        return self._question_page(request, row, spec.label, context)


class SuperuserAdmin(StaffAdmin):
    """Set-up that concerns the whole installation."""

    section = Section.SETUP
    scope = scoping.Administrators()
    edits_move_money = False


def _explain(error: Exception) -> str:
    if isinstance(error, Refused):
        return str(error)
    cause = str(error).splitlines()[0]
    return _("Nothing was saved, since it conflicts with what is stored: %(cause)s") % {
        "cause": cause
    }
