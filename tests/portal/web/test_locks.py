"""A lock needs a transaction, and a page does not wait for one for ever."""

import pytest
from django.db import connection
from django.urls import reverse

from billing.invoicing.models import Invoice
from tariffs.core.locks import lock_billing, lock_named
from tariffs.core.triggers import BILLING_LOCK
from tests.support import world


@pytest.fixture
def billing_is_locked(installed):
    """By another connection, as by a long bill run. It lets go after ten seconds."""
    other = connection.copy()
    with other.cursor() as cursor:
        cursor.execute("SET idle_session_timeout = '10s'")
        yield lambda: cursor.execute("SELECT pg_advisory_lock(%s)", [BILLING_LOCK])
    other.close()


def test_a_lock_is_refused_outside_a_transaction():
    for take in (lock_billing, lambda: lock_named("register")):
        with pytest.raises(RuntimeError, match="Must be in a transaction"):
            take()


def test_a_form_gives_up_on_a_lock_and_says_that_nothing_was_changed(
    committed, billing_is_locked, settings
):
    invoice, client = world.billed(world.site(), "2026-01"), world.staff("billing")
    settings.PAGE_LOCK_TIMEOUT = 0.2
    billing_is_locked()
    url = reverse("admin:invoicing_invoice_credit", args=[invoice.pk])
    page = client.post(url, {"reason": "Feil", "_confirmed": "1"})
    assert page.status_code == 503
    assert "Nothing was changed" in world.text_of(page)
    assert Invoice.objects.count() == 1
