from django.urls import reverse

from billing.records.cases.models import Case
from billing.records.customers.models import User
from tests.support import world


def ask(customer, kind, **values):
    """Send a request in the portal. Returns its case, or the page's text if it is refused."""
    email, level = f"k{customer.pk}@example.com", "signatory" if customer.org_number else "manager"
    member = User.objects.filter(email=email).first() or world.user(email, customer, level)
    site = customer.grid_contracts.order_by("pk").last()
    url = reverse("new_case", args=[customer.pk, kind])
    response = world.fresh(member).post(url, {"contract": site.pk} | values)
    return Case.objects.latest("pk") if response.status_code == 302 else world.text_of(response)


def approve(case, **values):
    page = world.tool(world.staff("customer_service"), case, "approve", **values)
    case.refresh_from_db()
    assert case.status == "done", page
