"""Short ways to set a scene, through the product's own operations."""

import subprocess
import tempfile
import time
from collections import defaultdict
from contextlib import contextmanager
from datetime import date, datetime
from decimal import Decimal
from io import StringIO
from pathlib import Path
from types import SimpleNamespace

import numpy as np
from allauth.account.internal.flows.login import record_authentication
from allauth.account.models import EmailAddress
from allauth.mfa.totp.internal import auth as totp
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command
from django.db import transaction
from django.test import Client
from django.urls import reverse
from django.utils import timezone

from billing.contracts.grid.models import GridContract
from billing.invoicing.models import Invoice
from billing.jobs.imports.operations import load_file
from billing.jobs.imports.problems import Options
from billing.jobs.runs import foreground
from billing.jobs.runs.operations import open_holds
from billing.jobs.runs.verification import CHECKS
from billing.money.dunning.statements import statement_of
from billing.money.payments.operations import enter_payment
from billing.records.access.authors import OPERATOR
from billing.records.access.details import change_details
from billing.records.customers.models import Customer, Membership, Seller, StaffRole, User
from billing.records.ledger.models import Item
from billing.records.letters.content import as_text
from billing.records.metering.operations import SeriesKey, store_values
from billing.records.metering.series import MEASURED, Incoming
from portal.customer.accounts.session import TOTP_JUST_SET_UP, Identity, remember_identity
from portal.demo import made_up, prices
from portal.demo.fibre import EMPTY_PDF
from tariffs.market.operations import store_prices
from tariffs.periods import DAY, OSLO, Days, Month

PASSWORD = "en lang setning"
TOTP_SECRET = "JBSWY3DPEHPK3PXPJBSWY3DPEHPK3PXP"
ACCOUNT = made_up.bank_account(1)
NATIONAL_ID = "01019010046"
ORG_NUMBER = made_up.org_number(1)
meter_id = made_up.meter_id
day = date.fromisoformat


def at(text):
    return datetime.fromisoformat(text).replace(tzinfo=OSLO)


def seller(service="grid"):
    return Seller.objects.get(service=service)


def load(content, name="file.csv", **options):
    with tempfile.NamedTemporaryFile() as file:
        file.write(content.encode() if isinstance(content, str) else content)
        file.flush()
        return load_file(Path(file.name), name, Options(timezone.now(), **options))[0]


def load_path(path, **options):
    return load_file(path, path.name, Options(timezone.now(), **options))[0]


def table(*rows):
    columns = list(dict.fromkeys(column for row in rows for column in row))
    lines = [columns, *([str(row.get(column, "")) for column in columns] for row in rows)]
    return "".join(";".join(line) + "\n" for line in lines)


def customer_row(serial=1, **columns):
    return {
        "customer_number": str(1000 + serial),
        "name": f"Kunde {serial} Eksempel",
        "address": f"Prøveveien {serial}",
        "postcode": "7374",
        "city": "Røros",
        "meter_id": meter_id(serial),
        "municipality": "5025",
        "price_area": "NO3",
        "use": "household",
        "tariff": "fore-nu100",
        "start_date": "2026-01-01",
    } | columns


def site(serial=1, **columns):
    row = customer_row(serial, **columns)
    load(table(row))
    return GridContract.objects.get(
        point__meter_id=row["meter_id"],
        customer__number=row["customer_number"],
        start_date=row["start_date"],
    )


def business(serial=1, **columns):
    defaults = {"use": "business", "org_number": made_up.org_number(serial), "tariff": "fore-nt3a"}
    return site(serial, **(defaults | columns))


def _repeated(values, count, scale):
    values = values if isinstance(values, list) else [values]
    return np.resize([int(Decimal(str(value)) * scale) for value in values], count)


def use(contract, month, kwh, *, skip=(), quality=MEASURED, direction="consumption", minutes=60):
    """The same kWh in every interval, or a list that repeats. `skip` are intervals left out."""
    month = Month.parse(month)
    step = minutes // 15
    slots = np.arange(0, month.hours * 4, step)
    wh = _repeated(kwh, len(slots), 1000)
    slots, wh = np.delete(slots, list(skip)), np.delete(wh, list(skip))
    incoming = Incoming(slots, wh, wh * 0 + quality, wh * 0 + minutes, wh * 0)
    store_values({SeriesKey(contract.point_id, direction, month): incoming}, source="test")


def spot(month, kroner, area="NO3", *, minutes=60):
    month = Month.parse(month)
    quarters = (
        _repeated(kroner, month.hours * 60 // minutes, 100_000).repeat(minutes // 15).tolist()
    )
    days = {}
    for on in month.days.each():
        hours = month.hours_of(Days(on, on + DAY))
        days[on] = dict(enumerate(quarters[hours.start * 4 : hours.stop * 4]))
    store_prices(area=area, days=days, source="test")


def bill(month, on=None):
    """The invoices that this run issues, by default on the 5th of the next month."""
    month = Month.parse(month)
    before = set(Invoice.objects.values_list("pk", flat=True))
    on = day(on) if on else month.stop + 4 * DAY
    foreground.bill_month(month, on=on, by="test", now=timezone.now())
    return list(Invoice.objects.exclude(pk__in=before).order_by("pk"))


def billed(contract, month, kwh=2, price=1, on=None):
    use(contract, month, kwh)
    spot(month, price, contract.point.price_area)
    (invoice,) = bill(month, on)
    return invoice


def amounts(invoice, *, corrections=False):
    sums = defaultdict(Decimal)
    for line in invoice.lines.filter(is_correction=corrections):
        sums[line.code] += line.amount
    return {code: str(amount) for code, amount in sums.items()}


def reasons():
    return [hold.reason for hold in open_holds().order_by("pk")]


def pay(invoice, amount=None, on=None):
    return enter_payment(
        seller=invoice.seller,
        customer=invoice.customer,
        invoice=invoice,
        amount=Decimal(amount) if amount else invoice.total,
        on=day(on) if on else invoice.due_date,
    )


def remaining(invoice):
    return str(
        sum((i.remaining for i in Item.objects.filter(entry=invoice.entry_id)), Decimal("0.00"))
    )


def faults():
    return [fault for check in CHECKS.values() for fault in check()]


def pdf_pages(content):
    """Each page's text, with every kind of space as one plain space."""
    text = subprocess.check_output(["pdftotext", "-layout", "-", "-"], input=content).decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


def pdf_text(content):
    return " ".join(pdf_pages(content))


def text_of(response):
    from lxml import html

    return " ".join(" ".join(html.fromstring(response.content.decode()).itertext()).split())


def user(email="kari@example.com", customer=None, level="manager", **fields):
    created = User.objects.create_user(email, PASSWORD, **fields)
    EmailAddress.objects.create(user=created, email=email, verified=True, primary=True)
    if customer:
        Membership.objects.create(user=created, customer=customer, level=level)
    return created


def staff_user(*roles, service="grid", email=None):
    """With no roles, an administrator."""
    email = email or f"staff{User.objects.count()}@example.com"
    member = user(email, is_staff=True, is_superuser=not roles)
    for role in roles:
        StaffRole.objects.create(user=member, seller=seller(service), role=role)
    totp.TOTP.activate(member, TOTP_SECRET)
    return member


def totp_code(secret=TOTP_SECRET):
    return totp.format_hotp_value(totp.hotp_value(secret, int(time.time()) // 30))


def client_of(member, language="en", **session_values):
    client = Client()
    client.cookies["django_language"] = language
    if member:
        client.force_login(member)
        session = client.session
        session.update(session_values | ({TOTP_JUST_SET_UP: True} if member.is_staff else {}))
        session.save()
    # Staff have just typed their one-time code.
    return freshen(client, member) if member and member.is_staff else client


def fresh(member):
    """A client whose user has just typed their password."""
    return freshen(client_of(member), member)


def freshen(client, member):
    session = client.session
    record_authentication(SimpleNamespace(session=session), member, "password")
    session.save()
    return client


def change(customer, **details):
    change_details(customer, by=OPERATOR, now=timezone.now(), **details)


def staff(*roles, service="grid"):
    return client_of(staff_user(*roles, service=service))


def customer(number="1001"):
    return Customer.objects.get(number=number)


def identified(member, national_id, language="en"):
    """A client whose session has just shown electronic ID."""
    request = SimpleNamespace(session={})
    remember_identity(request, Identity(national_id, "Kari Eksempel", "Test-ID high"))
    return client_of(member, language, **request.session)


def letter_texts(customer):
    letters = customer.letters.order_by("pk")
    return [" ".join(f"{letter.subject} {as_text(letter.blocks)}".split()) for letter in letters]


def command(*arguments):
    out, err, status = StringIO(), StringIO(), 0
    try:
        call_command(*map(str, arguments), stdout=out, stderr=err)
    except SystemExit as stop:
        status = stop.code
    return status, out.getvalue(), err.getvalue()


def extend_rates(through):
    """Made-up public rates after the bundled ones end."""
    prices.extend_rates(day(through))


def tool(client, row, name, /, **values):
    """Use an admin tool on a row, or on a model's list. Returns the text of the page after."""
    prefix = f"admin:{row._meta.app_label}_{row._meta.model_name}_"
    url = reverse(prefix + name, args=[] if isinstance(row, type) else [row.pk])
    page = client.post(url, values, follow=True)
    # A tool that lists rows of its own is confirmed by the test itself.
    return text_of(confirm(client, page) if asks(page) and not page.context["own"] else page)


def asks(response):
    return b'name="_confirmed"' in response.content


def confirm(client, response):
    """Say yes on the admin's page that asks, as a browser would."""
    assert asks(response)
    url = response.request["PATH_INFO"]
    return client.post(url, filled_in(response) | {"_confirmed": "1"}, follow=True)


def filled_in(response):
    """What a browser would post from the main form of an admin page."""
    from lxml import html

    page = html.fromstring(response.content.decode())
    values = defaultdict(list)
    for name, value in page.xpath("//*[@id='content']//form[@method='post']")[0].form_values():
        values[name].append(value)
    return dict(values)


def pdf_file(name="file.pdf"):
    return SimpleUploadedFile(name, EMPTY_PDF)


@contextmanager
def rolled_back():
    with transaction.atomic():
        yield
        transaction.set_rollback(True)


def balance(number="1001"):
    return str(statement_of(customer(number), day("2099-01-01")).balance)
