"""What the electricity is used for, which decides tariff group, levies and support."""

from django.db import models
from django.utils.translation import gettext_lazy as _


class Use(models.TextChoices):
    HOUSEHOLD = "household", _("Household")
    HOLIDAY_HOME = "holiday_home", _("Holiday home")
    HOUSING_COMPANY = "housing_company", _("Housing company")
    FARM_GRID = "farm_grid", _("Farm grid")
    BUSINESS = "business", _("Business")


# These uses have several homes behind one meter. The customer reports how many.
SHARED_USES = (Use.HOUSING_COMPANY, Use.FARM_GRID)


def is_private(use: str) -> bool:
    return use != Use.BUSINESS
