"""The roads into the product: admin tools, commands, requests and files, all without pages."""

import tempfile
from contextlib import contextmanager
from io import StringIO
from pathlib import Path

from allauth.account.internal.flows.login import record_authentication
from django.contrib import admin
from django.contrib.messages.storage.cookie import CookieStorage
from django.core.management import load_command_class
from django.test import RequestFactory
from django.utils import timezone

from billing.records.cases.models import Case
from portal.customer.cases.forms import CASE_FORMS
from portal.office.base import asking
from tariffs.errors import Refused
from tests.support import world


class NotNow(Exception):
    """The act has nothing to act on, or the calculator does not cover the combination."""


def only_if(condition):
    if not condition:
        raise NotNow
    return condition


class Staff:
    def __init__(self, email):
        self.user = world.user(email, is_staff=True, is_superuser=True)

    def use(self, name, target, /, **values):
        """A confirmed tool, on a row or on a model's list."""
        on_list = isinstance(target, type)
        method = getattr(admin.site.get_model_admin(target if on_list else type(target)), name)
        only_if(on_list or method.tool.when(target))
        return method(self.request(), *([] if on_list else [target]), **values)

    def listed(self, model):
        """The rows of an admin list, with the columns that it adds."""
        return admin.site.get_model_admin(model).get_queryset(self.request())

    def request(self):
        request = RequestFactory().post("/")
        request.POST, request.user = {asking.YES: "1"}, self.user
        request._messages = CookieStorage(request)
        request.session = {}
        record_authentication(request, self.user, "password")
        return request

    def approve(self, case, **values):
        self.use("approve", Case.objects.get(pk=case.pk), note="", **values)


def ask(number, kind, files=None, **values):
    """Send a customer's request."""
    form = CASE_FORMS[kind](
        values, files, customer=world.customer(number), today=timezone.localdate()
    )
    if not form.is_valid():
        raise Refused(form.errors.as_text())
    return form.send(user=None, now=timezone.now())


def command(name, *arguments):
    """Past the check of the migrations, which takes longer than most acts. Raises `Refused`."""
    program = load_command_class("portal", name).__class__(stdout=StringIO(), stderr=StringIO())
    options = program.create_parser("kundeportal", name).parse_args(map(str, arguments))
    return program.run(options)


@contextmanager
def file_with(content, name="file.csv"):
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, name)
        path.write_text(content)
        yield path
