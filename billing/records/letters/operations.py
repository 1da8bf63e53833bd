"""Writing letters to customers, and sending them by e-mail or post."""

from collections.abc import Callable, Iterable
from datetime import datetime
from itertools import islice
from typing import NamedTuple

from django.utils import translation

from billing.output import mail, pdf
from billing.records.bulk import copy_rows
from billing.records.customers.models import Customer, Seller
from billing.records.letters.content import Content, as_text
from billing.records.letters.models import Letter
from billing.records.outbox.sending import send_waiting

# Called with the customer's language active.
Compose = Callable[[], Content]


class Once(NamedTuple):
    key: str
    customer: Customer
    compose: Compose


def write(
    customer: Customer, seller: Seller, compose: Compose, *, now: datetime, email: str = ""
) -> Letter:
    """Keep a letter, and queue it by e-mail where there is an address, else by post."""
    letter = _unsaved(customer, seller, compose, now, email or customer.email)
    letter.save()
    return letter


def write_all(
    letters: Iterable[tuple[Customer, Seller, Compose, Letter.Readers]], *, now: datetime
) -> None:
    """As `write`, for many at once."""
    rows = []
    for to, seller, compose, readers in letters:
        rows.append(_unsaved(to, seller, compose, now, to.email))
        rows[-1].readers = readers
    copy_rows(rows)


def write_once(letters: Iterable[Once], seller: Seller, *, now: datetime) -> int:
    """Write those whose key has not been written before. Returns how many that was."""
    written, waiting = 0, iter(letters)
    while batch := list(islice(waiting, 1000)):
        sent = Letter.objects.filter(key__in=[once.key for once in batch]).exclude(key="")
        known = set(sent.values_list("key", flat=True))
        new = [
            _unsaved(customer, seller, compose, now, customer.email, key)
            for key, customer, compose in batch
            if key not in known
        ]
        written += len(Letter.objects.bulk_create(new, ignore_conflicts=True))
    return written


def pdf_of(letter: Letter) -> bytes:
    with translation.override(letter.language):
        context = {"letter": letter, "date": letter.created_at}
        return pdf.render("billing/records/letters/pdf.html", letter.letterhead | context)


def send_letters(now: datetime) -> bool:
    return send_waiting(Letter.objects.all(), _send, now=now, limit=20)


def _send(letter: Letter) -> None:
    with translation.override(letter.language):
        context = {"text": as_text(letter.blocks), "seller": letter.letterhead["seller"]}
        body = mail.render_text("billing/records/letters/mail.txt", context)
    attachment = (f"{letter.created_at:%Y-%m-%d}-{letter.pk}.pdf", pdf_of(letter))
    mail.send(to=letter.email, subject=letter.subject, body=body, attachments=[attachment])


def _unsaved(
    customer: Customer, seller: Seller, compose: Compose, now: datetime, email: str, key: str = ""
) -> Letter:
    with translation.override(customer.language):
        content = compose()
    return Letter(
        seller=seller,
        customer=customer,
        key=key,
        created_at=now,
        language=customer.language,
        subject=content.subject,
        blocks=content.blocks,
        letterhead=pdf.letterhead(seller, customer),
        email=email,
        state=Letter.State.WAITING if email else Letter.State.TO_PRINT,
    )
