"""The list of all of a user's contracts."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.utils import timezone

from billing.contracts.fibre.models import Lease
from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.grid_services.models import TemporarySupply
from billing.contracts.supply.models import PowerContract
from portal.customer.rights import own_customers, signed_in
from tariffs.grouping import grouped_by
from tariffs.use import is_private


@signed_in
def contracts(request: HttpRequest) -> HttpResponse:
    customers, today = list(own_customers(request)), timezone.localdate()
    sites = GridContract.objects.filter(customer__in=customers).with_days().exclude(tariff=None)
    sites = sites.select_related("point", "tariff").prefetch_related(
        "tariff_changes__tariff", "changes"
    )
    agreements = Agreement.objects.filter(point__in=sites.values("point"), cancelled=False)
    by_point = grouped_by("point_id", agreements.filter(stop_date__gt=today))
    current = list(sites.order_by("-stop_date", "pk"))
    context = {
        "grid": [(site, site.tariff_on(site.nearest_day(today))) for site in current],
        "agreements": [
            (site, agreement)
            for site in current
            for agreement in by_point[site.point_id]
            if is_private(site.use_on(today))
            and site.days.stop > today
            and site.within(agreement.days)
        ],
        "power": PowerContract.objects.filter(customer__in=customers)
        .prefetch_related("sites__point")
        .order_by("-pk"),
        "leases": Lease.objects.filter(customer__in=customers)
        .select_related("line")
        .order_by("-pk"),
        "temporary": TemporarySupply.objects.filter(customer__in=customers).order_by("-pk"),
        "companies": [customer for customer in customers if customer.org_number],
    }
    return render(request, "portal/customer/contracts/contracts.html", context)
