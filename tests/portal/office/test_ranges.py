"""Every number that a page takes has a sane range, and real prices lie inside theirs."""

from decimal import Decimal

import pytest
from django import forms
from django.apps import apps
from django.contrib import admin
from django.test import RequestFactory
from django.urls import get_resolver, reverse

from billing.jobs.previews.ranges import range_of
from portal.office.base.display import admin_url
from portal.office.base.model_forms import lenient_formfield
from portal.office.supply.forms import ProductForm
from portal.web.range_checks import check_ranges
from tariffs.grid.models import CapacityStep, TariffVersion
from tariffs.levies.models import PublicRate
from tariffs.supply.models import VariablePrice
from tests.support import world
from tests.support.world import staff, text_of

pytestmark = pytest.mark.usefixtures("installed")


def subclasses(cls):
    for child in cls.__subclasses__():
        yield child
        yield from subclasses(child)


def forms_on_pages():
    """Each form's model, if it has one, and its fields."""
    assert get_resolver().url_patterns
    request = RequestFactory().get("/")
    request.user = world.staff_user()
    for page in admin.site._registry.values():
        if page.editors and (page.can_add or page.can_change):
            yield page.model, page.get_form(request).base_fields
    for inline in subclasses(admin.TabularInline):
        if getattr(inline, "model", None):
            yield (
                inline.model,
                forms.fields_for_model(
                    inline.model, inline.fields, formfield_callback=lenient_formfield
                ),
            )
    for form in subclasses(forms.Form):
        if form.__module__.startswith(("billing", "portal", "tariffs")):
            yield None, form.base_fields
    yield None, ProductForm().fields


def test_every_decimal_field_that_a_page_can_edit_has_a_range():
    lacking = set()
    for model, fields in forms_on_pages():
        kinds = model.Kind.values if "value" in fields and "kind" in fields else [""]
        lacking |= {
            (model, name, kind)
            for name, field in fields.items()
            for kind in kinds
            if isinstance(field, forms.DecimalField) and not range_of(name, model, kind)
        }
    assert lacking == set()


def outside():
    return [
        (model, field.name, value)
        for model in apps.get_models()
        if model._meta.app_config.name.startswith("tariffs")
        for row in model.objects.all()
        for field in model._meta.fields
        if (sane := range_of(field.name, model, getattr(row, "kind", "")))
        and (value := getattr(row, field.name)) is not None
        and not sane.holds(Decimal(value))
    ]


def test_the_bundled_prices_are_inside_their_ranges():
    assert outside() == []


def test_every_sample_tariff_is_inside_the_ranges(samples):
    for path in (samples / "grid-tariffs").glob("*.yml"):
        world.load_path(path)
    assert TariffVersion.objects.count() > 100
    assert outside() == []


@pytest.mark.parametrize(
    ("kind", "typed", "message"),
    [
        ("vat", "0,25", "It must be from 5 to 35 %. Type 25 for 25 percent, not 0.25."),
        ("electricity_tax", "713", "from 0.5 to 40 øre/kWh, or 0. Did you mean 7.13 øre/kWh?"),
        ("electricity_tax", "0,0713", "Did you type kroner? 0.0713 kr is 7.13 øre."),
        ("enova_business", "1", "from 100 to 5,000 kr, or 0."),
    ],
)
def test_a_public_rate_outside_its_kinds_range_is_refused(kind, typed, message):
    form = {"kind": kind, "value": typed, "start_date": "01.01.2028", "_confirmed": "1"}
    page = staff("billing").post(reverse("admin:levies_publicrate_add"), form)
    assert message in text_of(page)
    assert f'value="{typed}"' in page.content.decode()
    assert not PublicRate.objects.filter(start_date="2028-01-01").exists()


def test_a_rate_cannot_leave_its_range_by_changing_kind():
    rate = PublicRate.objects.create(kind="enova_business", value=800, start_date="2028-01-01")
    form = {"kind": "vat", "value": "800", "start_date": "01.01.2028", "_confirmed": "1"}
    assert "from 5 to 35 %" in text_of(staff("billing").post(admin_url(rate), form))


def test_a_price_in_an_inline_is_held_to_its_range():
    version, client = TariffVersion.objects.get(tariff__code="fore-nu100"), staff("billing")
    form = world.filled_in(client.get(admin_url(version)))
    page = client.post(admin_url(version), form | {"energy_rules-0-energy_ore": "0,061"})
    assert "Did you type kroner? 0.061 kr is 6.1 øre." in text_of(page)


def test_a_stored_price_outside_its_range_does_not_block_other_edits():
    version, client = TariffVersion.objects.get(tariff__code="fore-nu100"), staff("billing")
    CapacityStep.objects.filter(version=version, threshold=0).update(yearly_price=1)
    form = world.filled_in(client.get(admin_url(version)))
    assert client.post(admin_url(version), form | {"stop_date": "31.12.2030"}).status_code == 302


def test_a_price_in_a_tool_is_held_to_its_range():
    form = {"area": "NO1", "price_ore": "0,94", "start_date": "01.08.2026", "_confirmed": "1"}
    page = world.tool(staff("sales", service="supply"), VariablePrice, "announce", **form)
    assert "Did you type kroner? 0.94 kr is 94 øre." in page
    assert not VariablePrice.objects.exists()


@pytest.mark.parametrize(
    ("markup", "passes"),
    [("0", True), ("-1,5", True), ("50", True), ("0,04", False), ("51", False)],
)
def test_a_markup_may_be_zero_or_negative_but_not_kroner(markup, passes):
    form = ProductForm({"markup_ore": markup})
    check_ranges(form)
    assert ("markup_ore" not in form.errors) == passes
