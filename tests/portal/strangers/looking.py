"""Every page and export that a user can get at, as text. Others' addresses are tried too."""

import io
import zipfile

from django.contrib import admin
from django.urls import reverse
from python_calamine import CalamineWorkbook

from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import PowerContract, Supply
from billing.invoicing.models import Invoice
from billing.records.customers.models import Customer
from billing.records.letters.models import Letter
from portal.office.base.display import admin_url
from tests.support import world

LISTS = ("home", "invoices", "norgespris", "use", "details", "inbox", "contracts")
OF_A_CUSTOMER = ("statement", "own_data", "power_products", "power_report", "power_report_file")
# The lines that have hours behind them.
HOURLY = ("electricity_tax", "stromstotte", "spot")


def customers_addresses():
    yield from map(reverse, LISTS)
    for key in Customer.objects.values_list("pk", flat=True):
        yield from (reverse(name, args=[key]) for name in OF_A_CUSTOMER)
    for contract in GridContract.objects.all():
        yield reverse("norgespris_compare", args=[contract.pk])
        use, first, last = reverse("site_use", args=[contract.pk]), "2026-01-01", "2026-12-31"
        for by, day in (("hour", last), ("day", first), ("day", last), ("month", last)):
            yield f"{use}?by={by}&date={day}"
    for invoice in Invoice.objects.all():
        yield reverse("invoice", args=[invoice.pk])
        for line in invoice.lines.filter(code__in=HOURLY):
            yield reverse("invoice_line", args=[invoice.pk, line.position])
            yield reverse("invoice_line_csv", args=[invoice.pk, line.position])
    for model, name in (
        (Supply, "power_hours"),
        (PowerContract, "power_contract"),
        (Letter, "letter"),
    ):
        yield from (reverse(name, args=[row.pk]) for row in model.objects.all())


def staffs_addresses():
    """Each list of what lies at a site or a customer, its exports, and its first and last rows."""
    yield reverse("admin:index")
    for model, page in admin.site._registry.items():
        if model.__module__.startswith("billing") and model._meta.model_name != "user":
            prefix = f"admin:{model._meta.app_label}_{model._meta.model_name}_"
            rows = list(model.objects.order_by("pk"))
            if not rows:
                continue
            yield reverse(prefix + "changelist")
            each = model._meta.model_name in ("metermonth", "customer", "meteringpoint")
            yield from map(admin_url, rows if each else {rows[0], rows[-1]})
            for name, tool in page._tools().items():
                if tool.direct and tool.on_list:
                    yield reverse(prefix + name) + "?month=2026-05"


def look(user, addresses):
    """What each address gives that is not refused."""
    with world.rolled_back():
        client = world.fresh(user) if not user.is_staff else world.client_of(user)
        answers = {}
        for url in addresses:
            answers[url] = client.get(url)
            # The admin would tell of a refused address on the next page.
            client.cookies.pop("messages", None)
        return {url: text_in(each) for url, each in answers.items() if each.status_code == 200}


def text_in(response):
    kind, content = response["Content-Type"], response.content
    if "html" in kind:
        return world.text_of(response)
    if "spreadsheet" in kind:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        return str([book.get_sheet_by_name(name).to_python() for name in book.sheet_names])
    if "zip" in kind:
        with zipfile.ZipFile(io.BytesIO(content)) as bundle:
            return str([bundle.read(name).decode() for name in bundle.namelist()])
    return world.pdf_text(content) if "pdf" in kind else content.decode()
