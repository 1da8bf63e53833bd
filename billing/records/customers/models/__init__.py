from billing.records.customers.models.access import Invitation, Membership, StaffRole, User
from billing.records.customers.models.parties import Customer, Seller

__all__ = ["Customer", "Invitation", "Membership", "Seller", "StaffRole", "User"]
