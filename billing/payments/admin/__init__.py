from billing.payments.admin import incoming, payouts

__all__ = ["incoming", "payouts"]
