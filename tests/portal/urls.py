"""Every URL outside the admin, who may open it, and how to make one from the demo's data."""

from django.urls import URLResolver, get_resolver, reverse

from billing.invoicing.models import Invoice

# Anyone may open these.
PUBLIC = {
    "account_login": (),
    "account_logout": (),
    "account_inactive": (),
    "account_signup": (),
    "account_email_verification_sent": (),
    "account_confirm_email": ("key",),
    "account_reset_password": (),
    "account_reset_password_done": (),
    "account_reset_password_from_key": ("1", "key"),
    "account_reset_password_from_key_done": (),
    "mfa_authenticate": (),
    "enter_code": (),
    "set_language": (),
}
# These show whoever is signed in their own things.
SIGNED_IN = [
    "home",
    "invoices",
    "accept_invitation",
    "account_reauthenticate",
    "account_change_password",
    "account_set_password",
    "mfa_index",
    "mfa_reauthenticate",
    "mfa_activate_totp",
    "mfa_deactivate_totp",
]


def _invoice(number="1001"):
    return [Invoice.objects.filter(customer__number=number).latest("pk").pk]


# These name something of one customer's: the customer's number, and the URL's arguments.
OWNED = {
    "invoice": ("1001", _invoice),
    "invoice_pdf": ("1001", _invoice),
}


def all_patterns(resolver=None, namespace=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from all_patterns(entry, f"{entry.namespace}:" if entry.namespace else namespace)
        else:
            yield f"{namespace}{entry.name}", entry


def owned_urls():
    for name, (number, arguments) in OWNED.items():
        yield number, reverse(name, args=arguments(number))
