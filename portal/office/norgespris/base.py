from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section


class SchemeAdmin(StaffAdmin):
    section = Section.NORGESPRIS
    scope = scoping.GRID_COMPANY
