"""Plain-text e-mail."""

import logging
from collections.abc import Mapping, Sequence
from smtplib import SMTPRecipientsRefused

from django.conf import settings
from django.core.mail import EmailMessage
from django.template import Context, Engine
from django.utils.translation import gettext as _

from billing.output.failures import Rejected
from tariffs.errors import Refused

logger = logging.getLogger(__name__)


def render_text(template: str, context: Mapping[str, object]) -> str:
    """Render without HTML escaping, which would mangle names in plain text."""
    values = Context({"site_url": settings.SITE_URL, **context}, autoescape=False)
    return Engine.get_default().get_template(template).render(values).strip() + "\n"


def send(
    *, to: str, subject: str, body: str, attachments: Sequence[tuple[str, bytes]] = ()
) -> None:
    """Send an e-mail.

    Raises `Rejected` if the address is refused for good, and `OSError` for any other failure.
    """
    message = EmailMessage(" ".join(subject.split()), body, to=[to])
    for filename, content in attachments:
        message.attach(filename, content)
    try:
        message.send()
    except SMTPRecipientsRefused as refusal:
        if all(code >= 500 for code, _reason in refusal.recipients.values()):
            raise Rejected(_("The mail server refuses this address.")) from None
        raise


def send_now(*, to: str, subject: str, template: str, context: Mapping[str, object]) -> None:
    """Send at once, past the outbox. It is for mail with a secret, which must not be stored."""
    try:
        send(to=to, subject=subject, body=render_text(template, context))
    except (OSError, Rejected) as error:
        logger.warning("Mail was not sent: %s", type(error).__name__)
        raise Refused(_("The e-mail could not be sent. Try again in a while.")) from error
