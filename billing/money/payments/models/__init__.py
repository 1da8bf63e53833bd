from billing.money.payments.models.incoming import BankFile, Payment, WriteOff
from billing.money.payments.models.payouts import Payout, PayoutBatch

__all__ = ["BankFile", "Payment", "Payout", "PayoutBatch", "WriteOff"]
