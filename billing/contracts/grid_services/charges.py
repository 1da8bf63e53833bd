"""The fees of grid contracts, which each run works out from the work that is recorded."""

from collections.abc import Sequence
from datetime import date

from django.db.models import Q
from django.utils.translation import gettext_lazy as _

from billing.contracts.grid.charges import GridRentBiller
from billing.contracts.grid.models import GridContract
from billing.contracts.grid.pricing.fees import fee_name
from billing.contracts.grid_services import closure_charges, poles
from billing.contracts.grid_services.models import ProtectedPole
from billing.invoicing.billers import DerivedCharge
from tariffs.errors import Held

FEES = ("reopening", "reopening_manual", poles.FEE)


class GridBiller(GridRentBiller):
    """Grid rent, with the cost of a reopening and of protection on the pole."""

    line_names = {
        **GridRentBiller.line_names,
        "short_term": _("Fixed charge while closed"),
        **{name: fee_name(name) for name in FEES},
    }
    derived_codes = ("short_term", *FEES)

    def with_derived_charges(self) -> Q:
        return Q(continues__isnull=False) | Q(pk__in=ProtectedPole.objects.values("contract"))

    def derived_charges(
        self, contracts: Sequence[GridContract], on: date
    ) -> dict[int, list[DerivedCharge] | Held]:
        found = closure_charges.charges_for(contracts)
        for key, fees in poles.charges_for(contracts).items():
            reopening = found.get(key, [])
            if not isinstance(reopening, Held):
                found[key] = fees if isinstance(fees, Held) else [*reopening, *fees]
        return found
