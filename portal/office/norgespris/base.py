from portal.office import scoping
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from portal.web.annotations import M


class SchemeAdmin(StaffAdmin[M]):
    section = Section.NORGESPRIS
    scope = scoping.GRID_COMPANY
