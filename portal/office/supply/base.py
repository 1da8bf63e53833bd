from collections.abc import Collection

from billing.records.customers.roles import Role
from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from portal.web.annotations import M


class SupplierAdmin(StaffAdmin[M]):
    section = Section.SUPPLY
    scope = scoping.SUPPLIER
    editors: Collection[str] = (Role.SALES, Role.BILLING)
