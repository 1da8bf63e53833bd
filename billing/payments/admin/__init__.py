from billing.payments.admin import incoming

__all__ = ["incoming"]
