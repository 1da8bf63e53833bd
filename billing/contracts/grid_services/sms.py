"""Text messages, through a gateway that takes JSON over HTTP."""

from datetime import datetime

from django.conf import settings
from django.utils.translation import gettext as _

from billing.contracts.grid_services.models import Sms
from billing.output import http_client
from billing.output.failures import Rejected
from billing.records.outbox.sending import send_waiting


def send_messages(now: datetime) -> bool:
    """Send some waiting messages, and return whether more wait."""
    return send_waiting(Sms.objects.all(), _send, now=now, limit=100)


def _send(sms: Sms) -> None:
    gateway = settings.SMS
    if not gateway["url"]:
        raise Rejected(_("No SMS gateway is set up. Call the contact."))
    to = sms.phone if sms.phone.startswith("+") else f"+47{sms.phone}"
    headers = {"Authorization": f"Bearer {gateway['token']}"} if gateway["token"] else {}
    message = {"to": to, "from": gateway["sender"], "text": sms.text}
    status, _body = http_client.call("POST", gateway["url"], json=message, headers=headers)
    if status >= 400:
        raise Rejected(f"HTTP {status}")
