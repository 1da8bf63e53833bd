"""Who sells and who buys."""

import pgtrigger
from django.conf import settings
from django.contrib.postgres.indexes import GinIndex, OpClass
from django.core.validators import RegexValidator
from django.db import models
from django.db.models.functions import Upper
from django.utils.translation import gettext_lazy as _

from billing.records.customers import encryption
from billing.records.customers.roles import Service
from tariffs.core.triggers import audited, refuse

# The transaction's setting that lets guarded details be written.
DETAILS_MAY_CHANGE = "kundeportal.details_may_change"


def _guards_details() -> pgtrigger.Trigger:
    """A change that goes round `billing/records/access/details.py` would tell nobody."""
    columns = "address postcode city email bank_account org_number national_id_hash"
    old, new = (", ".join(f"{row}.{name}" for name in columns.split()) for row in ("OLD", "NEW"))
    return pgtrigger.Trigger(
        name="guards_details",
        when=pgtrigger.Before,
        operation=pgtrigger.Update,
        condition=pgtrigger.Condition(f"ROW({old}) IS DISTINCT FROM ROW({new})"),
        func=f"""
            IF current_setting('{DETAILS_MAY_CHANGE}', true) IS DISTINCT FROM 'yes' THEN
                {refuse("These details change only through change_details.")}
            END IF;
            RETURN NEW;
        """,
    )


class Party(models.Model):
    name = models.CharField(_("name"), max_length=200)
    address = models.CharField(_("address"), max_length=200)
    postcode = models.CharField(_("postcode"), max_length=4)
    city = models.CharField(_("city"), max_length=80)
    email = models.EmailField(_("e-mail"), blank=True)
    phone = models.CharField(_("phone"), max_length=20, blank=True)
    org_number = models.CharField(_("organisation number"), max_length=9, blank=True)
    bank_account = models.CharField(_("account number"), max_length=11, blank=True)

    class Meta:
        abstract = True

    def __str__(self) -> str:
        return self.name

    def snapshot(self) -> dict[str, str]:
        """The copy that a document keeps."""
        return {
            "name": self.name,
            "address": self.address,
            "postcode": self.postcode,
            "city": self.city,
            "email": self.email,
            "phone": self.phone,
            "org_number": self.org_number,
            "bank_account": self.bank_account,
        }


class Seller(Party):
    """A legal entity with its own invoice series, ledger and bank account."""

    service = models.CharField(_("service"), max_length=10, choices=Service, unique=True)
    org_number = models.CharField(_("organisation number"), max_length=9)
    bank_account = models.CharField(_("account number"), max_length=11, unique=True)
    bic = models.CharField(
        "BIC",
        max_length=11,
        blank=True,
        validators=[RegexValidator(r"^[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?$")],
        help_text=_("The bank's code, for payout files."),
    )
    made_up = models.BooleanField(
        _("made up"), default=False, help_text=_("Its documents are marked as examples.")
    )

    class Meta:
        verbose_name = _("seller")
        verbose_name_plural = _("sellers")
        ordering = ["pk"]
        triggers = [audited()]

    @property
    def kid_digit(self) -> int:
        return Service.values.index(self.service) + 1


class Customer(Party):
    class Delivery(models.TextChoices):
        EMAIL = "email", _("By e-mail")
        EHF = "ehf", _("As EHF")
        POST = "post", _("By post")

    number = models.CharField(_("customer number"), max_length=30, unique=True)
    language = models.CharField(
        _("language"), max_length=2, choices=settings.LANGUAGES, default="nb"
    )
    delivery = models.CharField(
        _("invoices are sent"),
        max_length=10,
        choices=Delivery,
        blank=True,
        help_text=_("If not chosen: EHF to a business, else e-mail, else post."),
    )
    reference = models.CharField(_("buyer's reference"), max_length=60, blank=True)
    national_id_encrypted = models.TextField(blank=True, editable=False)
    national_id_hash = models.CharField(max_length=64, blank=True, editable=False, db_index=True)
    # Staff see only the customers of their own sellers.
    sellers = models.ManyToManyField(Seller, related_name="customers", verbose_name=_("sellers"))

    class Meta:
        verbose_name = _("customer")
        verbose_name_plural = _("customers")
        indexes = [GinIndex(OpClass(Upper("name"), "gin_trgm_ops"), name="customer_name_search")]
        triggers = [audited(hide=("national_id_encrypted",)), _guards_details()]

    def __str__(self) -> str:
        return f"{self.name} ({self.number})"

    def set_national_id(self, number: str) -> None:
        self.national_id_encrypted = encryption.encrypt(number) if number else ""
        self.national_id_hash = encryption.keyed_hashes(number)[0] if number else ""

    def has_national_id(self, number: str) -> bool:
        return self.national_id_hash in encryption.keyed_hashes(number)

    def reveal_national_id(self) -> str:
        return encryption.decrypt(self.national_id_encrypted) if self.national_id_encrypted else ""

    @property
    def masked_national_id(self) -> str:
        return self.reveal_national_id()[:6] + " •••••" if self.national_id_hash else ""

    @property
    def channel(self) -> "Customer.Delivery":
        return self.channel_for(self.delivery, self.org_number, self.email)

    @classmethod
    def channel_for(cls, chosen: str, org_number: str, email: str) -> "Customer.Delivery":
        """How invoices reach a customer: as chosen where that is possible."""
        possible = [
            *([cls.Delivery.EHF] if org_number else []),
            *([cls.Delivery.EMAIL] if email else []),
            cls.Delivery.POST,
        ]
        return cls.Delivery(chosen) if chosen in possible else possible[0]
