"""Payments, payouts, late payment and the books."""
