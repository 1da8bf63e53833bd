from billing.payments.models.incoming import Payment

__all__ = ["Payment"]
