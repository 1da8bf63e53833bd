"""The base of every admin page: roles per seller, scoped rows, tools and the audit trail."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, TypeVar, cast

from django import forms
from django.contrib import admin, messages
from django.contrib.admin.options import BaseModelAdmin
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, models, transaction
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from tariffs import formats
from tariffs.core import asking, kept_files
from tariffs.core.fields import CountField, DayField, NumberField
from tariffs.core.models import AuditEntry, Dated
from tariffs.core.previews import Act, Preview, preview_of
from tariffs.core.ranges import check_ranges
from tariffs.core.rehearsal import is_rehearsal
from tariffs.core.staff import Role, Section, Service, Staff
from tariffs.errors import Refused

F = TypeVar("F", bound=Callable[..., Any])

LENIENT_FIELDS: dict[Any, Any] = {
    models.DateField: {"form_class": DayField},
    models.DecimalField: {"form_class": NumberField},
    models.IntegerField: {"form_class": CountField},
    models.BigIntegerField: {"form_class": CountField},
}


ROWS_PREVIEWED = 200


def lenient_formfield(db_field: Any, **options: Any) -> Any:
    """A `formfield_callback` for forms outside a model's own admin page."""
    override: dict[str, Any] = next(
        (LENIENT_FIELDS[c] for c in type(db_field).__mro__ if c in LENIENT_FIELDS), {}
    )
    return db_field.formfield(**override, **options)


@dataclass(frozen=True)
class Tool:
    label: StrOrPromise
    explanation: StrOrPromise
    form: type[forms.Form]
    roles: Collection[str] | None
    on_list: bool
    when: Callable[[Any], object]
    direct: bool
    moves_money: bool | None
    asks: Callable[[Any, dict[str, Any]], Iterable[str]]

    @property
    def reads(self) -> bool:
        return self.roles is not None and Role.READ_ONLY in self.roles

    @property
    def shows_effect(self) -> bool:
        """One that forgot to say is taken to move money."""
        return not (self.direct or self.reads) if self.moves_money is None else self.moves_money


class OwnRows(HttpResponse):
    """What a tool itself lists before it acts. It goes on the page that asks."""

    def __init__(self, headings: list[Any], rows: Sequence[Any]) -> None:
        super().__init__()
        self.headings, self.length = headings, len(rows)
        self.rows = [[str(cell) for cell in row] for row in rows[:ROWS_PREVIEWED]]


def tool(
    label: StrOrPromise,
    explanation: StrOrPromise = "",
    *,
    form: type[forms.Form] = forms.Form,
    roles: Collection[str] | None = None,
    on_list: bool = False,
    when: Callable[[Any], object] = lambda row: True,
    direct: bool = False,
    moves_money: bool | None = None,
    asks: Callable[[Any, dict[str, Any]], Iterable[str]] = lambda row, values: (),
) -> Callable[[F], F]:
    """Make an admin method a button that asks first, on a row's page or `on_list`.

    The method gets the request, the row (unless `on_list`) and the form's values. It returns
    a response, a row to go to, or None. A `direct` tool only reads, and does not ask. One with
    no label has no button.

    Every tool that writes says whether it `moves_money`. One that does is first done and rolled
    back, and its effect shown. `asks` gives what looks mistyped in the row's and form's values.
    """
    spec = Tool(label, explanation, form, roles, on_list, when, direct, moves_money, asks)

    def mark(method: F) -> F:
        vars(method)["tool"] = spec
        return method

    return mark


def admin_url(row: models.Model, page: str = "change") -> str:
    return reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_{page}", args=[row.pk])


def column(label: StrOrPromise, field: str, show: Callable[[Any], str]) -> Callable[[Any], str]:
    """A list column that shows one field in the product's own format."""

    def cell(row: Any) -> str:
        value = getattr(row, field)
        return "–" if value is None else show(value)

    cell.__name__ = "amount" if show is formats.kroner else field
    return admin.display(description=label, ordering=field)(cell)


class ShowsLastDay(BaseModelAdmin[Any]):
    """A stored stop date is the day after the last, so it is never shown as it is."""

    @admin.display(description=gettext_lazy("last day"), ordering="stop_date")
    def last_day(self, row: Dated) -> str:
        return formats.day(row.last_date) if row.last_date else "–"

    def get_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        fields = super().get_fields(request, obj)
        if obj is None or self.has_change_permission(request, obj):
            return fields
        return ["last_day" if field == "stop_date" else field for field in fields]

    def get_readonly_fields(self, request: HttpRequest, obj: Any = None) -> Any:
        shown = ["last_day"] if self.fields and "stop_date" in self.fields else []
        return [*super().get_readonly_fields(request, obj), *shown]


class _RangedForm(forms.ModelForm[Any]):
    def is_valid(self) -> bool:
        # The admin shows a form that is not valid again, with what was typed.
        return super().is_valid() and asking.CHANGE not in self.data

    def full_clean(self) -> None:
        super().full_clean()
        check_ranges(self)


class ChecksRanges(BaseModelAdmin[Any]):
    """Whichever form a page names, its numbers are held to their ranges."""

    def __init__(self) -> None:
        super().__init__()
        own = () if self.form is forms.ModelForm else (self.form,)
        self.form = type(self.form.__name__, (*own, _RangedForm), {})


class StaffAdmin(ShowsLastDay, admin.ModelAdmin[Any], ChecksRanges):
    section: Section
    # Where the page stands in its section of the menu.
    position = 50
    # Staff of these sellers may look, and those with these roles may write.
    services: Collection[str] = Service.values
    editors: Collection[str] = ()
    # The lookup from a row to its seller, where rows belong to sellers.
    seller_path: str | None = None
    can_add = True
    can_change = True
    can_delete = False
    # Saving or deleting a row is first tried out, unless no amount can follow from it.
    edits_move_money = True

    formfield_overrides = LENIENT_FIELDS
    change_form_template = "admin/staff_change_form.html"
    change_list_template = "admin/staff_change_list.html"
    show_full_result_count = False
    show_facets = admin.ShowFacets.NEVER
    list_per_page = 50
    actions = None

    def sellers(self, request: HttpRequest, roles: Collection[str] = Role.values) -> list[int]:
        if not request.user.is_staff:
            return []
        return cast(Staff, request.user).seller_ids(self.services, roles)

    def scope(self, rows: models.QuerySet[Any], sellers: list[int]) -> models.QuerySet[Any]:
        return rows.filter(**{f"{self.seller_path}__in": sellers}) if self.seller_path else rows

    def may(self, request: HttpRequest, roles: Collection[str], row: Any = None) -> bool:
        sellers = self.sellers(request, roles) if roles else []
        if not sellers or row is None or sellers == self.sellers(request):
            return bool(sellers)
        return self.scope(self.model._default_manager.filter(pk=row.pk), sellers).exists()

    def get_queryset(self, request: HttpRequest) -> models.QuerySet[Any]:
        return self.scope(super().get_queryset(request), self.sellers(request))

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
        own = cast(Staff, request.user).seller_ids(Service.values, Role.values)
        return preview_of(act).for_sellers(own)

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


class StaffInline(ShowsLastDay, admin.TabularInline[Any, Any], ChecksRanges):
    """Rows that whoever may edit their parent may edit."""

    extra = 0
    formfield_overrides = LENIENT_FIELDS

    def has_view_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return True

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        parent = self.admin_site.get_model_admin(self.parent_model)
        return parent.has_change_permission(request, obj)

    def has_add_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)

    def has_delete_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return self.has_change_permission(request, obj)


class ReadOnlyInline(StaffInline):
    """Rows that only tools change."""

    def has_change_permission(self, request: HttpRequest, obj: Any = None) -> bool:
        return False


class SuperuserAdmin(StaffAdmin):
    """Set-up that concerns the whole installation."""

    section = Section.SETUP
    edits_move_money = False

    def may(self, request: HttpRequest, roles: Collection[str], row: Any = None) -> bool:
        return cast(Staff, request.user).is_superuser


def _explain(error: Exception) -> str:
    if isinstance(error, Refused):
        return str(error)
    cause = str(error).splitlines()[0]
    return _("Nothing was saved, since it conflicts with what is stored: %(cause)s") % {
        "cause": cause
    }
