"""What needs a member of staff today. Each count is what that user's own list would show."""

from collections.abc import Iterator
from datetime import date, timedelta
from typing import NamedTuple, cast
from urllib.parse import urlencode

from django.conf import settings
from django.contrib import admin
from django.db.models import Model, Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy
from django_stubs_ext import StrOrPromise

from billing.contracts.fibre.models import Lease
from billing.contracts.grid.models import Agreement, Vacancy
from billing.contracts.grid_services.models import Disconnection, Sms
from billing.contracts.norgespris import identities
from billing.contracts.norgespris.models import ElhubContract, ElhubMessage
from billing.contracts.supply.models import Exit, Supply
from billing.contracts.supply.operations import trading
from billing.contracts.supply.queries.elhub_report import TO_REPORT
from billing.invoicing.delivery.models import Delivery, PrintBatch
from billing.invoicing.models import Invoice, LateCorrection, OldError
from billing.jobs.imports.models import Import
from billing.jobs.runs.models import Hold, Run
from billing.money.payments.models import Payment, PayoutBatch
from billing.records.access.queries import STAFF_WITH_ACCESS, customers_to_print_for
from billing.records.cases.models import Case
from billing.records.customers.models import Customer, Seller, StaffRole, User
from billing.records.customers.roles import Role, Service
from billing.records.letters.models import Letter
from billing.records.metering.models import Reading
from billing.records.outbox.models import Poll
from portal.office.base.pages import StaffAdmin
from portal.web.annotations import Context, M
from portal.web.context import user_of
from tariffs import formats
from tariffs.core.models import PriceVersion, covering
from tariffs.late.models import LateTerms
from tariffs.levies.models import PublicRate
from tariffs.schemes.models import SupportRate

WARN_AHEAD = timedelta(days=60)


class Queue(NamedTuple):
    label: StrOrPromise
    model: type[Model]
    # The query in the list's address. `selects` is for one that is not a plain lookup too.
    filters: dict[str, str]
    selects: Q | None = None


QUEUES = [
    Queue(gettext_lazy("SMS that were not sent"), Sms, {"state__exact": "failed"}),
    Queue(gettext_lazy("Use during a disconnection"), Disconnection, {"flagged__exact": "1"}),
    Queue(
        gettext_lazy("Starts and ends to report to Elhub"), Supply, {"elhub": "report"}, TO_REPORT
    ),
    Queue(gettext_lazy("Hedges that wait for closing prices"), Exit, {"settled__exact": "0"}),
    Queue(
        gettext_lazy("Fibre to deliver"),
        Lease,
        {"delivered__exact": "0", "stop_date__isnull": "True"},
        Q(delivered=False, stop_date=None),
    ),
    Queue(gettext_lazy("Requests to handle"), Case, {"status__exact": "with_staff"}),
    Queue(
        gettext_lazy("Identity numbers to check"),
        Agreement,
        {"identity": "to_check"},
        identities.TO_CHECK,
    ),
    Queue(
        gettext_lazy("Staff log-ins with access to a customer"),
        User,
        {"access": "mixed"},
        STAFF_WITH_ACCESS,
    ),
    Queue(gettext_lazy("Letters that failed"), Letter, {"state__exact": "failed"}),
    Queue(gettext_lazy("Not yet registered in Elhub"), ElhubMessage, {"state__exact": "waiting"}),
    Queue(gettext_lazy("Refused by Elhub"), ElhubMessage, {"state__exact": "failed"}),
    Queue(gettext_lazy("Elhub contracts not taken in"), ElhubContract, {"taken_in__exact": "0"}),
    Queue(gettext_lazy("Readings that lack a profile"), Reading, {"spread__exact": "0"}),
    Queue(gettext_lazy("Payments to place"), Payment, {"state__exact": "unmatched"}),
    Queue(
        gettext_lazy("Payments that may have come before"), Payment, {"state__exact": "doubtful"}
    ),
    Queue(gettext_lazy("Payouts to approve"), PayoutBatch, {"state__exact": "proposed"}),
    Queue(gettext_lazy("Invoices that were not delivered"), Delivery, {"state__exact": "failed"}),
    Queue(gettext_lazy("Invoices waiting to be sent"), Delivery, {"state__exact": "waiting"}),
    Queue(gettext_lazy("Invoices to print"), Delivery, {"state__exact": "to_print"}),
    Queue(gettext_lazy("Letters to print"), Letter, {"state__exact": "to_print"}),
    Queue(gettext_lazy("Sites with days that belong to nobody"), Vacancy, {}),
    Queue(gettext_lazy("Held contracts"), Hold, {}),
    Queue(gettext_lazy("Late corrections to decide"), LateCorrection, {"state__exact": "open"}),
    Queue(gettext_lazy("Errors from before an upgrade"), OldError, {"state__exact": "open"}),
    Queue(gettext_lazy("Uploads waiting for a yes"), Import, {"state__exact": "previewed"}),
]
SHORTCUTS: list[tuple[type[Model], str]] = [
    (Run, "start"),
    (Import, "upload"),
    (Import, "gaps"),
    (Payment, "enter"),
    (PayoutBatch, "propose"),
    (PrintBatch, "make"),
    (Agreement, "paper_order"),
]


def context(request: HttpRequest) -> Context:
    runs = _visible(request, Run)
    return {
        "queues": list(_queues(request)),
        "warnings": [
            *_rate_warnings(request, timezone.localdate()),
            *_failed_polls(request),
            *_supply_warnings(request),
        ],
        "shortcuts": list(_shortcuts(request)),
        "runs": runs.order_by("-pk").select_related("seller")[:5] if runs is not None else [],
        "checklist": _first_run_checklist() if user_of(request).is_superuser else [],
    }


def _visible(request: HttpRequest, model: type[M]) -> QuerySet[M] | None:
    page = admin.site.get_model_admin(model)
    return page.get_queryset(request) if page.has_view_permission(request) else None


def _url(model: type[Model], page: str = "changelist") -> str:
    return reverse(f"admin:{model._meta.app_label}_{model._meta.model_name}_{page}")


def _queues(request: HttpRequest) -> Iterator[tuple[StrOrPromise, int, str]]:
    to_print = customers_to_print_for(user_of(request), timezone.now())
    invitations = Queue(_("Invitations to print"), Customer, {"invitation": "to_print"}, to_print)
    for label, model, filters, selects in (*QUEUES, invitations):
        rows = _visible(request, model)
        if rows is not None and (count := rows.filter(selects or Q(**filters)).count()):
            yield label, count, f"{_url(model)}?{urlencode(filters)}"


def _shortcuts(request: HttpRequest) -> Iterator[tuple[StrOrPromise, str]]:
    for model, name in SHORTCUTS:
        page = cast(StaffAdmin[Model], admin.site.get_model_admin(model))
        yield from (b for b in page.buttons(request, None) if b[1] == _url(model, name))


def _rate_warnings(request: HttpRequest, today: date) -> Iterator[tuple[str, str]]:
    watched: list[tuple[StrOrPromise, QuerySet[PriceVersion]]] = [
        *((kind.label, PublicRate.standing().filter(kind=kind)) for kind in PublicRate.Kind),
        ("Strømstøtte", SupportRate.standing()),
        (_("Interest on late payment"), LateTerms.standing()),
    ]
    ending: dict[tuple[date, type[Model]], list[str]] = {}
    for name, versions in watched:
        gap = _first_gap(list(versions), today, today + WARN_AHEAD)
        if gap and _visible(request, versions.model) is not None:
            ending.setdefault((gap, versions.model), []).append(str(name))
    for (gap, model), names in ending.items():
        text = _("No rate is entered from %(day)s, and what needs it will be held: %(names)s.")
        yield text % {"day": formats.day(gap), "names": "; ".join(names)}, _url(model)


def _supply_warnings(request: HttpRequest) -> Iterator[tuple[str, str]]:
    if _visible(request, Supply) is not None:
        yield from ((text, _url(Supply)) for text in trading.all_warnings(timezone.localdate()))


def _failed_polls(request: HttpRequest) -> Iterator[tuple[str, str]]:
    if user_of(request).seller_ids([Service.GRID, Service.SUPPLY], [Role.BILLING]):
        for poll in Poll.objects.exclude(error=""):
            text = _("Fetching from %(name)s failed: %(error)s")
            yield text % {"name": poll.name, "error": poll.error}, _url(Import)


def _first_gap(versions: list[PriceVersion], day: date, horizon: date) -> date | None:
    while day <= horizon:
        version = covering(versions, day)
        if version is None:
            return day
        day = version.stop_date or date.max
    return None


def _first_run_checklist() -> list[tuple[bool, str, str]]:
    """Shown until the first invoice is issued."""
    if Invoice.objects.exists():
        return []
    return [
        (Seller.objects.filter(made_up=False).exists(), _("Enter your sellers"), _url(Seller)),
        (settings.SITE_URL.startswith("https:"), _("Set KUNDEPORTAL_URL to an https address"), ""),
        (bool(settings.MAIL_URL), _("Set KUNDEPORTAL_MAIL_URL to your mail server"), ""),
        (StaffRole.objects.exists(), _("Add staff and give them roles"), _url(User)),
        (Customer.objects.exists(), _("Load tariffs, customers and values"), _url(Import)),
        (Run.objects.exists(), _("Try a dry run"), _url(Run)),
    ]
