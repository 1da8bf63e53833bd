from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.connections import operations
from billing.contracts.connections.models import ConnectionOffer
from portal.customer.scope import (
    ConfirmForm,
    form_page,
    own,
    posted,
    require_holder,
    require_signatory,
)
from portal.web.context import user_of


def accept_offer(request: HttpRequest, pk: int) -> HttpResponse:
    offer = own(request, ConnectionOffer.objects.all(), pk, "connection__case__customer")
    case = offer.connection.case
    (require_signatory if case.customer.org_number else require_holder)(request, case.customer_id)
    back, label = reverse("case", args=[case.pk]), _("Accept the offer")

    def act(confirmed: bool) -> HttpResponse:
        operations.accept(offer, user=user_of(request), now=timezone.now())
        return redirect(back)

    form = ConfirmForm(*posted(request))
    return form_page(
        request, form, act, title=label, letter=offer.letter, button=label, cancel_url=back
    )
