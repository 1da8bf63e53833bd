from collections.abc import Collection

from django.utils.translation import gettext_lazy as _

from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from portal.web.annotations import M

MENDED = _("What is billed already is corrected on the next invoice.")


class GridServiceAdmin(StaffAdmin[M]):
    section = Section.GRID
    scope = scoping.GRID_COMPANY
    editors: Collection[str] = (Role.CUSTOMER_SERVICE, Role.BILLING)
