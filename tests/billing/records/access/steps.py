"""Giving access and changing details through the pages, as people do."""

import re

from django.core import mail
from django.urls import reverse
from lxml import html

from billing.records.customers.models import Membership
from billing.records.letters.content import as_text
from portal.office.base.display import admin_url
from tests.support import world

OLD, NEW = "kari@example.com", "annen@example.com"
NEW_ADDRESS = {"address": "Ny vei 1", "postcode": "0150", "city": "Oslo"}


def shared_customer(**columns):
    """A customer of both the grid company and the fibre lessor."""
    customer = world.site(language="en", **columns).customer
    customer.sellers.add(world.seller("fibre"))
    return customer


def fibre_clerk():
    return world.staff("sales", service="fibre")


def edit(client, row, **values):
    """Change some fields on an admin page, and save."""
    url = admin_url(row)
    return client.post(url, world.filled_in(client.get(url)) | values)


def told(customer, subject=""):
    """Where each notice went, and what it said."""
    return [
        (letter.email or letter.letterhead["buyer"]["address"], as_text(letter.blocks))
        for letter in customer.letters.filter(subject__contains=subject).order_by("pk")
    ]


def last_code():
    return re.search(r"code=(\S+)", mail.outbox[-1].body)[1]


def share(giver, customer, email, level="manager"):
    form = {"email": email, "level": level}
    world.fresh(giver).post(reverse("share_access", args=[customer.pk]), form)
    return last_code()


def use_code(user, code):
    client = world.client_of(user)
    client.post(reverse("enter_code"), {"code": code})
    client.post(reverse("accept_invitation"))


def sees(user, customer):
    return world.client_of(user).get(reverse("statement", args=[customer.pk])).status_code == 200


def remove(by, user):
    member = Membership.objects.get(user=user)
    return world.fresh(by).post(reverse("remove_access", args=[member.pk]))


def sign_in_again_and_send(client, asked, **more):
    """Type the password, and press the button on the page that has kept the form."""
    page = client.post(asked.url, {"password": world.PASSWORD}, follow=True)
    form = html.fromstring(page.content.decode()).xpath("//main//form")[0]
    return client.post(form.action, dict(form.form_values()) | more)
