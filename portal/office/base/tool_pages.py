"""The pages of a tool: its form, the preview that asks for a yes, and the act itself."""

from collections.abc import Sequence
from typing import Any, cast

from django import forms
from django.contrib import messages
from django.core.exceptions import PermissionDenied
from django.db import IntegrityError, models, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse
from django.urls import URLPattern, path, reverse
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from billing.jobs.previews.descriptions import preview_of
from billing.jobs.previews.rehearsal import is_rehearsal
from billing.output.previews import Act, Preview
from portal.office import scoping
from portal.office.base import asking, kept_files
from portal.office.base.display import admin_url
from portal.office.base.scoped import ScopedAdmin
from portal.office.base.tools import OwnRows, Tool
from portal.web import sent_forms
from portal.web.annotations import Context, M
from portal.web.context import user_of
from portal.web.range_checks import check_ranges
from tariffs.errors import Refused


class ToolsAdmin(ScopedAdmin[M]):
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

    def tool_form(self, request: HttpRequest, form: forms.Form, row: M) -> None:
        """Adjust the form of a tool on a row, such as by filling in its present values."""

    def confirmed(self, request: HttpRequest) -> bool:
        """Whether the user has seen this tool's `preview`, and said yes."""
        return asking.YES in request.POST

    def preview(
        self, request: HttpRequest, headings: Sequence[object], rows: Sequence[Sequence[object]]
    ) -> HttpResponse:
        """A tool returns this until it is `confirmed`, to list rows of its own above the effect."""
        return OwnRows(headings, rows)

    def page(
        self, request: HttpRequest, template: str, row: M | None, context: Context
    ) -> HttpResponse:
        shared = self.admin_site.each_context(request) | {"opts": self.opts, "original": row}
        return TemplateResponse(request, template, shared | context)

    def buttons(self, request: HttpRequest, row: M | None) -> list[tuple[StrOrPromise, str]]:
        prefix = f"admin:{self.opts.app_label}_{self.opts.model_name}_"
        return [
            (spec.label, reverse(prefix + name, args=[row.pk] if row else []))
            for name, spec in self._tools().items()
            if spec.on_list == (row is None) and self._allowed(request, spec, row)
            if spec.label and spec.when(row)
        ]

    def message_user(self, request: HttpRequest, *args: Any, **kwargs: Any) -> None:
        """A trial leaves no message, since what it would tell of is rolled back."""
        if not is_rehearsal():
            super().message_user(request, *args, **kwargs)

    def _tools(self) -> dict[str, Tool]:
        members = (item for cls in reversed(type(self).__mro__) for item in vars(cls).items())
        return {name: member.tool for name, member in members if hasattr(member, "tool")}

    def _allowed(self, request: HttpRequest, spec: Tool, row: M | None) -> bool:
        return self.may(request, self.editors if spec.roles is None else spec.roles, row)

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
            sent_forms.note(request, spec.label, row or "", form)
            try:
                return self._use_tool(request, name, form, row) or redirect(back)
            except (Refused, IntegrityError) as error:
                form.add_error(None, explain(error))
        context: Context = {"form": form, "title": spec.label, "tool": spec, "back": back}
        if form.files and kept_files.FIELD in request.POST:
            context["kept_files"] = request.POST[kept_files.FIELD]
        return self.page(request, "portal/office/base/tool.html", row, context)

    def _tool_form(self, request: HttpRequest, spec: Tool, row: M | None) -> forms.Form:
        try:
            files, lost = kept_files.files_of(request), ""
        except Refused as refusal:
            files, lost = request.FILES, str(refusal)
        sent = request.method == "POST" or spec.direct
        form = spec.form(request.POST, files) if sent else spec.form()
        if row:
            self.tool_form(request, form, row)
        self._scope_choices(request, form)
        check_ranges(form)
        if lost:
            form.add_error(None, lost)
        return form

    def _use_tool(
        self, request: HttpRequest, name: str, form: forms.Form, row: M | None
    ) -> HttpResponse | None:
        """Call the tool, or return the page that first shows its effect and asks for a yes."""
        spec, answered = self._tools()[name], self.confirmed(request)
        own: list[OwnRows] = []

        def call(request: HttpRequest) -> object:
            # The row is read afresh, since a trial that is rolled back leaves it changed in memory.
            rows = [self._row(request, row.pk)] if row else []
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
        context: Context = {
            "preview": preview,
            "own": next(iter(own), None),
            "facts": asking.answers_in(form),
            "can_change": bool(form.fields),
            "kept_files": kept_files.keep(request, form.files),
        }
        return self._question_page(request, row, spec.label, context)

    def _effect_of(self, request: HttpRequest, act: Act) -> Preview:
        return preview_of(act).for_sellers(scoping.ANY_SELLER.sellers(user_of(request)))

    def _question_page(
        self, request: HttpRequest, row: M | None, title: object, context: Context
    ) -> HttpResponse:
        posted = asking.posted_fields(request)
        if token := context.get("kept_files"):
            posted.append((kept_files.FIELD, str(token)))
        context |= {"title": title, "subject": row, "posted": posted, "back": self._back(row)}
        return self.page(request, "portal/office/base/preview.html", row, context)

    def _back(self, row: M | None) -> str:
        listed = reverse(f"admin:{self.opts.app_label}_{self.opts.model_name}_changelist")
        return admin_url(row) if row else listed


def explain(error: Exception) -> str:
    if isinstance(error, Refused):
        return str(error)
    cause = str(error).splitlines()[0]
    return _("Nothing was saved, since it conflicts with what is stored: %(cause)s") % {
        "cause": cause
    }
