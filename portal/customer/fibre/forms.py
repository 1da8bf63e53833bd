"""A stretch between two stations, for an estimate or a request."""

from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from portal.web.fields import CountField
from tariffs.errors import Refused
from tariffs.fibre.network import Network

MOST_PAIRS = 288


class StationField(forms.CharField):
    def __init__(self, *, label: StrOrPromise, required: bool = True) -> None:
        widget = forms.TextInput({"list": "stations", "autocomplete": "off"})
        super().__init__(max_length=100, widget=widget, label=label, required=required)


class StretchForm(forms.Form):
    """A valid one has `route` among its cleaned data, beside the stations."""

    start = StationField(label=_("From station"))
    end = StationField(label=_("To station"))
    via = StationField(label=_("Through"), required=False)
    pairs = CountField(
        label=_("Fibre pairs"),
        initial=1,
        min_value=1,
        max_value=MOST_PAIRS,
        error_messages={"min_value": _("It must be at least one pair.")},
    )

    def __init__(self, *args: Any, network: Network, **options: Any) -> None:
        super().__init__(*args, **options)
        self.network = network

    def clean(self) -> None:
        values = self.cleaned_data
        for name in ("start", "end", "via"):
            try:
                values[name] = self.network.find(values[name]) if values.get(name) else None
            except Refused as unknown:
                self.add_error(name, str(unknown))
        try:
            if not self.errors:
                values["route"] = self.network.route(values["start"], values["end"], values["via"])
        except Refused as refusal:
            raise ValidationError(str(refusal)) from None

    def as_data(self) -> dict[str, object]:
        values = self.cleaned_data
        keys = {f"{name}_id": values[name].pk for name in ("start", "end", "via") if values[name]}
        route = values["route"]
        return keys | {"pairs": values["pairs"], "metres": route.metres, "oslo": route.oslo}
