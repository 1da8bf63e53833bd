"""Power plants that feed into the grid."""

from django.contrib import admin

from billing.contracts.grid.models import Plant
from portal.office.grid.base import GridServiceAdmin


@admin.register(Plant)
class PlantAdmin(GridServiceAdmin[Plant]):
    position = 70
    fields = (
        "contract",
        "start_date",
        "stop_date",
        "installed_kw",
        "mean_annual_kwh",
        "loss_percent",
    )
    list_display = ("contract", "start_date", "last_day", "installed_kw", "loss_percent")
    list_select_related = ("contract__point", "contract__customer")
    autocomplete_fields = ("contract",)
    ordering = ("-pk",)
