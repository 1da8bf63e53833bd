from billing.payments.models.incoming import BankFile, Payment, WriteOff
from billing.payments.models.payouts import Payout, PayoutBatch

__all__ = ["BankFile", "Payment", "Payout", "PayoutBatch", "WriteOff"]
