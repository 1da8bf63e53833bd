"""Money in and out: payments, late payment and the books."""
