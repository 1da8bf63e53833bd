"""The records of the grid services, a module for each subject."""

from billing.contracts.grid_services.models.flexible import (
    Contact,
    Disconnection,
    FlexibleAgreement,
    Sms,
)
from billing.contracts.grid_services.models.planning import Effect, Misplaced, Study, TariffDraft
from billing.contracts.grid_services.models.sites import Closure, ProtectedPole, TemporarySupply

__all__ = [
    "Closure",
    "Contact",
    "Disconnection",
    "Effect",
    "FlexibleAgreement",
    "Misplaced",
    "ProtectedPole",
    "Sms",
    "Study",
    "TariffDraft",
    "TemporarySupply",
]
