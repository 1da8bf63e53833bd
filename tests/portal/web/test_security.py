import io

import pytest
from django.urls import reverse
from lxml import etree, html
from python_calamine import CalamineWorkbook

from billing.contracts.grid.case_kinds import Move
from billing.invoicing import documents
from billing.invoicing.delivery import ehf, operations
from billing.money.accounting.models import Books
from billing.records.cases import operations as cases
from portal.office.base.display import admin_url
from tests.support import world
from tests.support.world import at, client_of

pytestmark = pytest.mark.usefixtures("installed")
HOSTILE = '=1+1 <b id="x">&amp;</b> {{ 7 }} ]]>'


def test_a_hostile_name_stays_text_everywhere(mailoutbox):
    contract = world.business()
    world.change(
        contract.customer,
        name=HOSTILE,
        email="a@example.com",
        delivery="email",
        reference="a\r\nBcc: b\x0b",
    )
    contract.point.address = HOSTILE
    contract.point.save()
    invoice, clerk = world.billed(contract, "2026-01"), world.staff()
    own = client_of(world.user(customer=invoice.customer))
    pages = [
        own.get(url)
        for url in ("/", "/contracts/", "/details/", reverse("invoice", args=[invoice.pk]))
    ]
    for page in [
        *pages,
        *(clerk.get(admin_url(row)) for row in (invoice, invoice.customer, contract)),
    ]:
        assert HOSTILE in world.text_of(page)
        assert not html.fromstring(page.content).xpath("//b[@id='x']")
        assert "default-src 'none'" in page["Content-Security-Policy"]
    assert HOSTILE in world.pdf_text(documents.pdf_of(invoice))
    assert [e.text for e in etree.fromstring(ehf.render(invoice)).iter("{*}RegistrationName")][
        1
    ] == HOSTILE
    operations.send_due(at("2026-02-05"))
    assert (HOSTILE in mailoutbox[0].body, mailoutbox[0].recipients()) == (True, ["a@example.com"])
    url = admin_url(Books.objects.get(service="grid"), "receivables")
    as_csv, as_xlsx = (
        clerk.post(url, {"extension": e, "on": "1.3.2026"}).content for e in ("csv", "xlsx")
    )
    assert "\"'=1+1" in as_csv.decode()
    assert (
        CalamineWorkbook.from_filelike(io.BytesIO(as_xlsx)).get_sheet_by_index(0).to_python()[1][1]
        == HOSTILE
    )


@pytest.mark.parametrize(
    ("name", "method", "allowed"),
    [("enter_code", "post", 10), ("fibre_estimate", "get", 60), ("account_login", "post", 30)],
)
def test_rate_limits_go_by_the_address_that_the_proxy_saw(settings, name, method, allowed):
    settings.ALLAUTH_TRUSTED_PROXY_COUNT = 1

    def status(claimed, seen):
        headers = {"X-Forwarded-For": f"198.51.100.{claimed}, 203.0.113.{seen}"}
        return getattr(client_of(None), method)(
            reverse(name), {"code": "x"}, headers=headers
        ).status_code

    assert [status(n, 1) for n in range(allowed + 1)] == [200] * allowed + [429]
    assert status(1, 2) == 200


def test_sign_in_answers_alike_for_a_customer_and_a_stranger():
    world.user("kari@example.com", world.site().customer)
    known, unknown = (
        world.text_of(
            client_of(None).post(reverse("account_login"), {"login": email, "password": "x"})
        )
        for email in ("kari@example.com", "ingen@example.com")
    )
    assert known == unknown


def test_the_attachment_of_a_note_between_staff_is_not_served():
    customer = world.site().customer
    sent = cases.Submission({}, {})
    case = cases.open_case(Move(), customer, sent, user=None, now=at("2026-06-01"))
    clerk, client = world.staff("customer_service"), client_of(world.user(customer=customer))
    for internal in ({}, {"internal": "on"}):
        world.tool(clerk, case, "reply", text="Vedlegg", attachment=world.pdf_file(), **internal)
    urls = (reverse("attachment", args=[m.pk]) for m in case.messages.order_by("pk"))
    assert [client.get(url).status_code for url in urls] == [200, 404]


def test_the_export_of_ones_own_data_takes_a_recent_sign_in():
    customer = world.site().customer
    owner, url = world.user(customer=customer), reverse("own_data", args=[customer.pk])
    assert world.client_of(owner).get(url).url.startswith(reverse("account_reauthenticate"))
    assert world.fresh(owner).get(url).content.startswith(b"PK")
