from billing.records.customers.models.access import (
    Invitation,
    Membership,
    ProviderSession,
    StaffRole,
    User,
    WithdrawnIdentity,
)
from billing.records.customers.models.changes import DetailChange
from billing.records.customers.models.parties import Customer, Seller

__all__ = [
    "Customer",
    "DetailChange",
    "Invitation",
    "Membership",
    "ProviderSession",
    "Seller",
    "StaffRole",
    "User",
    "WithdrawnIdentity",
]
