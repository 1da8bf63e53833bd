"""Every URL outside the admin, who may open it, and how to make one from the demo's data."""

from django.core.files.base import ContentFile
from django.core.files.storage import default_storage
from django.urls import URLResolver, get_resolver, reverse

from billing.contracts.connections.models import ConnectionOffer
from billing.contracts.fibre.models import Lease, Offer
from billing.contracts.grid.models import Agreement, GridContract
from billing.contracts.supply.models import PowerContract, Supply
from billing.invoicing.models import Invoice
from billing.records.cases.models import Case
from billing.records.customers.models import Customer, Invitation, Membership, User
from billing.records.letters.models import Letter
from tariffs.supply.models import ProductOffer
from tests.support import world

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
    "eid_start": (),
    "eid_callback": (),
    "eid_demo": (),
    "eid_logout": (),
    "norgespris_blank_forms": (),
    "fibre_estimate": (),
    "prices": (),
    **dict.fromkeys(("health_live", "health_ready", "health_workers"), ()),
    "tariff_prices": ("fore-nt3a",),
    "newcomer": ("fibre",),
}
# These show whoever is signed in their own things.
SIGNED_IN = [
    "home",
    "invoices",
    "norgespris",
    "use",
    "details",
    "inbox",
    "contracts",
    "accept_invitation",
    "send_again",
    "account_reauthenticate",
    "account_change_password",
    "account_set_password",
    "mfa_index",
    "mfa_reauthenticate",
    "mfa_activate_totp",
    "mfa_deactivate_totp",
]


def _customer(number):
    return [Customer.objects.get(number=number).pk]


def _last(model, path="customer", **filters):
    def arguments(number):
        return [model.objects.filter(**{f"{path}__number": number}, **filters).latest("pk").pk]

    return arguments


def _with(arguments, *more):
    return lambda number: [*arguments(number), *more]


def _agreement(number):
    agreement = Agreement.objects.filter(point__grid_contracts__customer__number=number)[0]
    return [agreement.point.grid_contracts.get().pk, agreement.pk]


def _shared_access(number):
    guest, _new = User.objects.get_or_create(email="gjest@example.com")
    own = {"customer_id": _customer(number)[0], "level": "viewer", "source": "shared"}
    return [Membership.objects.get_or_create(user=guest, **own)[0].pk]


def _attachment(number):
    path = default_storage.save("attachments/test.pdf", ContentFile(b"%PDF-"))
    case = Case.objects.filter(customer__number=number).latest("pk")
    return [case.messages.create(created_at=case.created_at, from_staff=True, attachment=path).pk]


_invoice, _site, _letter, _case = map(_last, (Invoice, GridContract, Letter, Case))

_lease, _power, _supply = map(_last, (Lease, PowerContract, Supply))

# These name something of one customer's: the customer's number, and the URL's arguments.
OWNED = {
    "invoice": ("1001", _invoice),
    "statement": ("1001", _customer),
    "invoice_pdf": ("1001", _invoice),
    "invoice_line": ("1001", _with(_invoice, 1)),
    "invoice_line_csv": ("1001", _with(_invoice, 1)),
    "norgespris_order": ("1002", _customer),
    "norgespris_compare": ("1002", _site),
    "norgespris_cancel": ("1001", _agreement),
    "norgespris_forms": ("1002", _site),
    "report_homes": ("3001", _site),
    "site_use": ("1002", _site),
    "reading": ("1009", _site),
    "contact_details": ("1001", _customer),
    "bank_account": ("1001", _customer),
    "share_access": ("1001", _customer),
    "remove_access": ("1001", _shared_access),
    "withdraw_invitation": ("1001", _last(Invitation)),
    "own_data": ("1001", _customer),
    "letter": ("1019", _letter),
    "letter_pdf": ("1019", _letter),
    "new_case": ("1001", _with(_customer, "move")),
    "case": ("1019", _case),
    "withdraw_case": ("1019", _case),
    "attachment": ("1019", _attachment),
    "connection_accept": ("1001", _last(ConnectionOffer, "connection__case__customer")),
    "fibre_request": ("2001", _customer),
    "fibre_accept": ("2001", _last(Offer, "request__case__customer")),
    **dict.fromkeys(("lease", "lease_report", "lease_renew", "lease_notice"), ("2001", _lease)),
    **dict.fromkeys(("power_products", "power_report", "power_report_file"), ("2001", _customer)),
    "power_order": ("2004", lambda number: [*_customer(number), ProductOffer.objects.all()[1].pk]),
    **dict.fromkeys(("power_contract", "power_add_site", "power_notice"), ("2001", _power)),
    **dict.fromkeys(("power_change", "power_add_ons", "power_hours"), ("2001", _supply)),
}


def owner_of(number):
    customer = Customer.objects.get(number=number)
    level = "signatory" if customer.org_number else "manager"
    email = f"eier{number}@example.com"
    return User.objects.filter(email=email).first() or world.user(email, customer, level)


def all_patterns(resolver=None, namespace=""):
    for entry in (resolver or get_resolver()).url_patterns:
        if isinstance(entry, URLResolver):
            yield from all_patterns(entry, f"{entry.namespace}:" if entry.namespace else namespace)
        else:
            yield f"{namespace}{entry.name}", entry


def owned_urls():
    for name, (number, arguments) in OWNED.items():
        yield number, reverse(name, args=arguments(number))
