"""A page must say whose staff may use it. `test_every_url.py` tries what scopes let through."""

import pytest
from django.contrib import admin
from django.core.exceptions import ImproperlyConfigured
from django.forms import modelform_factory
from django.test import RequestFactory

from portal.office import scoping
from portal.office.admin_site import StaffSite
from portal.office.base.pages import StaffAdmin
from portal.office.menu import Section
from tariffs.levies.models import PublicRate
from tests.portal.office import pages
from tests.support import world


class Unscoped(StaffAdmin):
    section = Section.PRICES


class Scoped(Unscoped):
    scope = scoping.ANY_SELLER


@pytest.mark.parametrize("page", [Unscoped, admin.ModelAdmin, None])
def test_a_page_that_names_no_scope_is_refused(page):
    with pytest.raises(ImproperlyConfigured, match="must name a `scope`"):
        StaffSite(name="trial").register(PublicRate, page)


def test_a_page_that_names_one_is_taken():
    site = StaffSite(name="trial")
    site.register(PublicRate, Scoped)
    assert site.is_registered(PublicRate)
    site.unregister(PublicRate)


def test_each_page_lies_in_the_package_of_its_menu_entry():
    pages = admin.site._registry.values()
    assert [p for p in pages if type(p).__module__.split(".")[2] != p.section] == []


def test_the_day_after_a_period_is_never_asked_for_as_a_plain_date():
    with pytest.raises(ImproperlyConfigured, match="takes the last day"):
        modelform_factory(PublicRate, fields=["stop_date"])


@pytest.mark.parametrize(("service", "role"), pages.WORK)
def test_each_role_can_do_only_its_own_work(installed, service, role):
    """This covers the pages with no row in the demo too, where `test_every_url` cannot post."""
    request = RequestFactory().get("/")
    request.user = world.staff_user(role, service=service)
    may_write = {
        model._meta.model_name
        for model, page in admin.site._registry.items()
        if page.has_add_permission(request)
        or page.has_change_permission(request)
        or any(
            page._allowed(request, tool, None) for tool in page._tools().values() if not tool.reads
        )
    }
    assert may_write == set(pages.WORK[service, role].split())
