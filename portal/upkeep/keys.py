"""Moving every stored secret over to the first identity key."""

from collections import Counter

from allauth.mfa.models import Authenticator
from cryptography.fernet import InvalidToken
from django.db import transaction

from billing.contracts.norgespris.models import Order
from billing.records.access.details import past_the_guard
from billing.records.customers import encryption
from billing.records.customers.models import Customer, User
from tariffs.errors import Refused


@transaction.atomic
@past_the_guard()
def rotate() -> Counter[str]:
    counts: Counter[str] = Counter()
    customers = Customer.objects.exclude(national_id_encrypted="").select_for_update(no_key=True)
    with_id = set(
        User.objects.exclude(national_id_hash="").values_list("national_id_hash", flat=True)
    )
    try:
        for customer in customers.order_by("pk").iterator(2000):
            number = customer.reveal_national_id()
            newest, *older = encryption.keyed_hashes(number)
            if customer.national_id_hash != newest:
                customer.set_national_id(number)
                customer.save(update_fields=["national_id_encrypted", "national_id_hash"])
                counts["identity numbers"] += 1
            if with_id.intersection(older):
                users = User.objects.filter(national_id_hash__in=older)
                counts["electronic-ID users"] += users.update(national_id_hash=newest)
        for order in Order.objects.exclude(national_id_encrypted="").select_for_update():
            number = encryption.decrypt(order.national_id_encrypted)
            order.national_id_encrypted = encryption.encrypt(number)
            order.save(update_fields=["national_id_encrypted"])
            counts["identity numbers"] += 1
        for device in Authenticator.objects.filter(
            type=Authenticator.Type.TOTP
        ).select_for_update():
            device.data["secret"] = encryption.encrypt(encryption.decrypt(device.data["secret"]))
            device.save(update_fields=["data"])
            counts["two-step secrets"] += 1
    except InvalidToken:
        raise Refused(
            "A secret opens with none of the keys. Put the old key back after the new."
        ) from None
    return counts
