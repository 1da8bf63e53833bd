"""What staff enter by hand on a power contract: records of events, and one-off amounts."""

from datetime import date
from decimal import Decimal

from django.core.files.uploadedfile import UploadedFile

from billing.contracts.supply.models import KIND, Event, PowerContract, Supply
from billing.invoicing.charges import add_charge
from billing.invoicing.models import Charge
from billing.records import attachments
from tariffs.periods import Month


def record_event(
    contract: PowerContract, *, kind: str, on: date, text: str, attachment: UploadedFile | None
) -> Event:
    """Keep a note of something that bears on the contract, such as a notice that came by post."""
    return Event.objects.create(
        contract=contract, kind=kind, date=on, text=text, attachment=attachments.store(attachment)
    )


def charge_amount(
    supply: Supply, *, text: str, amount: Decimal, taxed: bool, today: date
) -> Charge:
    """Add an amount to the next invoice, such as damages (power terms §§ 1.4, 4.3).

    It is dated in last month, which that invoice covers.
    """
    on = Month.of(today).plus(-1).days.last
    return add_charge(KIND, supply, code="one_off", text=text, amount=amount, taxed=taxed, on=on)
