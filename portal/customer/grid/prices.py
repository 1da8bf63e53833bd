"""The public price pages."""

from collections.abc import Iterable
from contextlib import suppress
from decimal import Decimal

from django.db.models import Exists, OuterRef
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.grid.models import GridContract, TariffChange
from billing.records.customers.roles import Service
from portal.customer.rights import public
from portal.web.context import PortalSetup
from tariffs import parsing
from tariffs.core.models import in_force
from tariffs.grid import price_list as lists
from tariffs.grid.models import GROUPS, FeeList, Tariff, TariffVersion
from tariffs.levies.queries import vat_on


@public
def price_list(request: HttpRequest, code: str = "") -> HttpResponse:
    if Service.GRID not in PortalSetup().sellers:
        raise Http404
    day = timezone.localdate()
    with suppress(ValueError):
        day = parsing.day(request.GET.get("on", ""))
    users = (model.objects.filter(tariff=OuterRef("pk")) for model in (GridContract, TariffChange))
    in_use = list(Tariff.objects.filter(Exists(next(users)) | Exists(next(users))))
    tariff = get_object_or_404(Tariff, code=code) if code else next(iter(in_use), None)
    versions = TariffVersion.standing().filter(tariff=tariff)
    vat = vat_on(day)

    def rows(prices: Iterable[lists.Price]) -> list[tuple[lists.Price, Decimal]]:
        return [(price, price.with_vat(vat)) for price in prices]

    tables = [
        (f"{tariff}, {v.period_text}", _notes(v), rows(lists.of_version(v)))
        for v in versions.filter(in_force(day))
    ]
    north = _("Homes in Nordland, Troms and Finnmark pay no VAT.")
    tables.append((_("Public levies"), [north], rows(lists.of_levies(day.year))))
    tables += [
        (_("Fees"), [], rows(lists.of_fees(f))) for f in FeeList.standing().filter(in_force(day))
    ]
    context = {
        "tariffs": in_use,
        "tariff": tariff,
        "day": day,
        "tables": tables,
        "others": versions.exclude(in_force(day)).values_list("start_date", flat=True).distinct(),
    }
    return render(request, "portal/customer/grid/prices.html", context)


def _notes(version: TariffVersion) -> list[str]:
    if version.feed_in_ore is not None:
        return [_("The plant also pays the area price times its marginal loss rate for each kWh.")]
    groups = [TariffVersion._meta.get_field(g) for g in GROUPS if getattr(version, g)]
    names = "; ".join(str(getattr(group, "verbose_name", "")) for group in groups)
    notes = [f"{names[:1].upper()}{names[1:]}."] if len(groups) < len(GROUPS) else []
    if version.steps.exists():
        notes.append(
            _("The capacity step goes by: %(method)s.") % {"method": version.get_method_display()}
        )
    return notes
