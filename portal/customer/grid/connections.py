"""Accepting the offer for a connection."""

from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext as _

from billing.contracts.connections import operations
from billing.contracts.connections.models import ConnectionOffer
from portal.customer.form_pages import ConfirmForm, form_page, posted
from portal.customer.rights import Right, for_row
from portal.web.context import user_of


@for_row(Right.ENTER_INTO_CONTRACT, ConnectionOffer.objects.all(), "connection__case__customer")
def accept_offer(request: HttpRequest, offer: ConnectionOffer) -> HttpResponse:
    case = offer.connection.case
    back, label = reverse("case", args=[case.pk]), _("Accept the offer")

    def act(confirmed: bool) -> HttpResponse:
        operations.accept(offer, user=user_of(request), now=timezone.now())
        return redirect(back)

    form = ConfirmForm(*posted(request))
    return form_page(
        request, form, act, title=label, letter=offer.letter, button=label, cancel_url=back
    )
