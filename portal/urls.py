from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.urls import include, path
from django.views.i18n import set_language

from portal.contracts.views import contracts

urlpatterns = [
    path("", include("portal.invoices.urls")),
    path("", include("portal.grid.urls")),
    path("norgespris/", include("portal.norgespris.urls")),
    path("fibre/", include("portal.fibre.urls")),
    path("power/", include("portal.supply.urls")),
    path("contracts/", contracts, name="contracts"),
    path("use/", include("portal.use.urls")),
    path("details/", include("portal.details.urls")),
    path("messages/", include("portal.inbox.urls")),
    path("account/eid/", include("portal.eid.urls")),
    path("account/", include("portal.accounts.urls")),
    path("health/", include("portal.upkeep.health")),
    path("language/", login_not_required(set_language), name="set_language"),
    path("admin/", admin.site.urls),
]
