"""Each address of a customer's, against each kind of access that a user can have to them."""

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.urls import path, reverse

from portal.customer import rights
from portal.web.downloads import download
from tests.portal import urls
from tests.support import world

MEMBERS = {
    "viewer": ("viewer", "staff"),
    "shared manager": ("manager", "shared"),
    "manager": ("manager", "staff"),
    "signatory": ("signatory", "staff"),
}
ALL = set(MEMBERS)
# Who gets in, by the names of the addresses.
ADMITTED = {
    frozenset(ALL): """
        invoice statement invoice_pdf invoice_line invoice_line_csv norgespris_compare
        norgespris_forms site_use letter letter_pdf case attachment lease lease_report
        power_products power_report power_report_file power_contract power_hours
    """,
    frozenset(ALL - {"viewer"}): "report_homes reading fibre_request",
    frozenset({"manager", "signatory"}): """
        norgespris_order norgespris_cancel contact_details bank_account share_access remove_access
        withdraw_invitation own_data connection_accept new_case withdraw_case
    """,
    frozenset({"signatory"}): """
        fibre_accept lease_renew lease_notice power_order power_add_site power_notice power_change
        power_add_ons
    """,
}
EXPECTED = {name: set(members) for members, names in ADMITTED.items() for name in names.split()}


@pytest.fixture
def admitted(demo):
    """Gives the kinds of member that are not refused at an address."""
    clients = {}

    def client(number, kind):
        if (number, kind) not in clients:
            level, source = MEMBERS[kind]
            user = world.user(f"{level}.{source}.{number}@example.com")
            user.memberships.create(customer=world.customer(number), level=level, source=source)
            clients[number, kind] = world.client_of(user)
        return clients[number, kind]

    def at(number, url, method="get"):
        statuses = {k: getattr(client(number, k), method)(url).status_code for k in MEMBERS}
        assert set(statuses.values()) <= {200, 302, 403}, url
        return {kind for kind, status in statuses.items() if status != 403}

    return at


def test_each_address_admits_the_members_that_it_should(admitted):
    found = {
        name: admitted(number, reverse(name, args=arguments(number)))
        for name, (number, arguments) in urls.OWNED.items()
    }
    assert found == EXPECTED


def test_a_viewer_reads_a_request_but_cannot_write_in_it(admitted):
    number, arguments = urls.OWNED["case"]
    assert admitted(number, reverse("case", args=arguments(number)), "post") == ALL - {"viewer"}


@pytest.mark.parametrize(
    ("kind", "expected"),
    [("equipment", ALL - {"viewer"}), ("close", {"manager", "signatory"})],
)
def test_shared_access_sends_only_requests_that_begin_or_end_nothing(admitted, kind, expected):
    assert admitted("1001", reverse("new_case", args=[world.customer().pk, kind])) == expected


def test_a_request_that_binds_a_company_takes_its_signatory(admitted):
    url = reverse("new_case", args=[world.customer("2001").pk, "new_site"])
    assert admitted("2001", url) == {"signatory"}


def test_a_view_that_declares_no_right_is_refused():
    with pytest.raises(ImproperlyConfigured, match="must declare a right"):
        rights.require_declared([path("forgotten/", download)])
