from django.utils.translation import gettext_lazy as _

from billing.records.customers.models import Seller


class Books(Seller):
    class Meta:
        proxy = True
        verbose_name = _("accounts")
        verbose_name_plural = _("reports for the accountant")
