from django.contrib import admin
from django.urls import URLPattern, URLResolver, include, path
from django.views.i18n import set_language

from portal.customer.contracts.views import contracts
from portal.customer.rights import public, require_declared

urlpatterns: list[URLPattern | URLResolver] = [
    path("", include("portal.customer.invoices.urls")),
    path("", include("portal.customer.grid.urls")),
    path("norgespris/", include("portal.customer.norgespris.urls")),
    path("fibre/", include("portal.customer.fibre.urls")),
    path("power/", include("portal.customer.supply.urls")),
    path("contracts/", contracts, name="contracts"),
    path("use/", include("portal.customer.use.urls")),
    path("details/", include("portal.customer.details.urls")),
    path("messages/", include("portal.customer.cases.urls")),
    path("account/eid/", include("portal.customer.eid.urls")),
    path("account/", include("portal.customer.accounts.urls")),
    path("health/", include("portal.upkeep.health")),
    path("language/", public(set_language), name="set_language"),
    path("admin/", admin.site.urls),
]
require_declared(urlpatterns)
