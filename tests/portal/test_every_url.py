"""Walks the demo company as a stranger, as another customer, as its owner and as staff."""

import pytest
from django.contrib import admin
from django.test import RequestFactory
from django.urls import reverse

from billing.money.payments.models import Payment
from billing.records.customers.models import Customer
from portal.office.base.display import admin_url
from portal.office.scoping import Administrators
from tariffs.core.models import PriceVersion
from tests.portal import urls
from tests.portal.office import pages
from tests.support import world
from tests.support.world import client_of, faults, text_of

pytestmark = pytest.mark.usefixtures("demo")


def admin_urls():
    """One of each, with the key of a row that exists where there is one."""
    rows = {
        f"{model._meta.app_label}_{model._meta.model_name}": model.objects.order_by("pk").first()
        for model in admin.site._registry
    }
    rows = dict(sorted(rows.items(), reverse=True))
    for name, pattern in urls.all_patterns():
        if name.startswith("admin:") and pattern.name:
            row = next(
                (r for prefix, r in rows.items() if name.startswith(f"admin:{prefix}_")), None
            )
            values = {"app_label": "runs", "content_type_id": 1, "object_id": row.pk if row else 1}
            yield reverse(
                name, kwargs={key: values[key] for key in pattern.pattern.regex.groupindex}
            )


def url_of(model, page="changelist"):
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}")


def admin_answers():
    """Each page and tool with a row that it fits, and the status that an administrator gets."""
    request = RequestFactory().get("/")
    request.user = world.staff_user()
    for model, page in admin.site._registry.items():
        rows = list(page.get_queryset(request)[:40])
        yield url_of(model), 200
        is_written = page.editors or isinstance(page.scope, Administrators)
        yield url_of(model, "add"), 200 if is_written and page.can_add else 403
        for row in rows[:1]:
            yield admin_url(row, "history"), 200
            is_billed = isinstance(row, PriceVersion) and row.billed_until()
            yield admin_url(row, "delete"), 200 if page.can_delete and not is_billed else 403
        for name, tool in page._tools().items():
            fits = next((row for row in rows if tool.on_list or tool.when(row)), None)
            if tool.on_list:
                yield url_of(model, name), 200
            # One with no label takes a query that names an attachment. A hold's leads on.
            elif fits and tool.label:
                yield admin_url(fits, name), 302 if name == "contract" else 200


def outsider():
    return world.user("annen@example.com", world.customer("1004"))


def test_every_url_is_covered_here():
    named = {name for name, _pattern in urls.all_patterns() if not name.startswith("admin:")}
    assert named == {*urls.PUBLIC, *urls.SIGNED_IN, *urls.OWNED}


def test_a_stranger_is_sent_to_sign_in():
    stranger = client_of(None)
    private = [*map(reverse, urls.SIGNED_IN), *(url for _number, url in urls.owned_urls())]
    for url in [*private, *admin_urls()]:
        for response in (stranger.get(url), stranger.post(url)):
            assert response.status_code == 302, url
            assert "/login/" in response.url or url == "/admin/logout/", url


def test_public_and_personal_pages_name_no_other_customer():
    others = set(Customer.objects.exclude(number="1004").values_list("name", flat=True))
    public = [reverse(name, args=arguments) for name, arguments in urls.PUBLIC.items()]
    for client, addresses in (
        (client_of(None), public),
        (client_of(outsider()), [*public, *map(reverse, urls.SIGNED_IN)]),
    ):
        for url in addresses:
            response = client.get(url, follow=True)
            assert response.status_code in ((200, 503) if "health" in url else (200, 404)), url
            assert not [name for name in others if name.encode() in response.content], url


def test_another_customers_things_do_not_exist():
    other = client_of(outsider())
    for _number, url in urls.owned_urls():
        assert (other.get(url).status_code, other.post(url).status_code) == (404, 404), url
    for url in admin_urls():
        assert other.get(url, follow=True).status_code == 404, url


@pytest.mark.parametrize("language", ["nb", "en"])
def test_the_owner_opens_them(language):
    for number, url in urls.owned_urls():
        owner = urls.owner_of(number)
        assert client_of(owner, language).get(url, follow=True).status_code == 200, url


def test_staff_need_their_one_time_code():
    member = world.staff_user()
    client = client_of(None)
    client.force_login(member)
    for url in admin_urls():
        assert client.get(url, follow=True).request["PATH_INFO"] == reverse("mfa_reauthenticate"), (
            url
        )


@pytest.mark.parametrize("language", ["nb", "en"])
@pytest.mark.slow
def test_an_administrator_opens_every_admin_page(language):
    client = client_of(world.staff_user(), language)
    answers = [(url, client.get(url).status_code, right) for url, right in admin_answers()]
    assert [answer for answer in answers if answer[1] != answer[2]] == []
    for model in admin.site._registry:
        changelist = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        assert client.get(changelist, {"q": "1001"}).status_code == 200
        for row in client.get(changelist).context["cl"].result_list[:3]:
            assert client.get(admin_url(row), follow=True).status_code == 200, row


@pytest.mark.parametrize("service", pages.OPENS)
def test_a_sellers_staff_open_their_pages_and_find_only_their_rows(service):
    Payment.objects.create(account="15030000007", amount=1, date="2026-06-01", state="unmatched")
    world.business(900, customer_number="9900", tariff="")
    client, opened, others_hidden = world.staff("read_only", service=service), set(), set()
    for model in admin.site._registry:
        name, response = model._meta.model_name, client.get(url_of(model))
        if response.status_code != 403:
            opened.add(name)
        if path := pages.SELLER_OF.get(name):
            others = model.objects.exclude(**{path: world.seller(service).pk})
            assert not response.context["cl"].queryset.filter(pk__in=others).exists(), name
            others_hidden |= {name} if others.exists() else set()
    assert opened == set(pages.OPENS[service].split())
    assert others_hidden >= {"invoice", "entry", "run", "payment", "letter", "customer", "books"}


@pytest.mark.parametrize(("service", "role"), pages.WORK)
def test_each_role_is_let_in_only_to_its_own_work(service, role):
    member = world.staff_user(role, service=service)
    request, may_write, tried = RequestFactory().get("/"), set(), set()
    request.user, client = member, client_of(member)
    for model, page in admin.site._registry.items():
        if model._meta.model_name not in pages.OPENS[service].split():
            continue
        row = page.get_queryset(request).order_by("pk").last()
        tools = [(name, tool.on_list) for name, tool in page._tools().items() if not tool.reads]
        doors = [url_of(model, name) for name, on_list in tools if on_list][:1]
        doors += [admin_url(row, name) for name, on_list in tools if row and not on_list][:1]
        doors += [url_of(model, "add")] if page.can_add else []
        doors += [admin_url(row)] if row and page.can_change else []
        # Going back from a preview posts the form and does nothing.
        if any(client.post(url, {"_change": "1"}).status_code != 403 for url in doors):
            may_write.add(model._meta.model_name)
        # With no row of theirs, a tool on a row could not be tried.
        if doors and (row or all(on_list for _name, on_list in tools)):
            tried.add(model._meta.model_name)
    work = set(pages.WORK[service, role].split())
    assert work & tried <= may_write <= work
    assert len(tried) > 15


def test_read_only_staff_can_change_nothing():
    from tariffs.core.models import AuditEntry

    member = world.staff_user("read_only")
    for service in ("supply", "fibre"):
        member.staff_roles.create(seller=world.seller(service), role="read_only")
    client, before = client_of(member), AuditEntry.objects.count()
    for model, page in admin.site._registry.items():
        prefix = f"admin:{model._meta.app_label}_{model._meta.model_name}_"
        row = model.objects.order_by("pk").last()
        writes = [reverse(prefix + "add")]
        writes += [admin_url(row, name) for name in ("change", "delete") if row]
        for name, tool in page._tools().items():
            if not tool.reads and (tool.on_list or row):
                writes.append(reverse(prefix + name) if tool.on_list else admin_url(row, name))
        for url in writes:
            assert (
                client.post(url).status_code in (403, 404) or client.post(url).url == "/admin/"
            ), url
    assert AuditEntry.objects.count() == before


@pytest.mark.parametrize("service", ["supply", "fibre"])
def test_other_sellers_staff_never_see_a_grid_only_customer(service):
    client = world.staff("billing", "sales", "customer_service", service=service)
    hidden = world.customer("1001")
    meter = hidden.grid_contracts.first().point.meter_id
    for model in admin.site._registry:
        changelist = reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_changelist")
        for query in ({}, {"q": "1001"}, {"q": meter}):
            response = client.get(changelist, query)
            if response.status_code == 200:
                assert hidden.name not in text_of(response), changelist
                assert meter not in text_of(response), changelist
    assert client.get(admin_url(hidden)).url == "/admin/"
    assert client.get(admin_url(hidden.invoices.first(), "pdf")).status_code == 404
    found = client.get(
        "/admin/autocomplete/",
        {
            "app_label": "grid",
            "model_name": "gridcontract",
            "field_name": "customer",
            "term": "Kari",
        },
    )
    assert found.json()["results"] == []


def test_the_demos_books_are_sound():
    assert faults() == []
    assert len(world.reasons()) == 2
