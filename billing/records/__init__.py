"""Customers, meter values, the ledger, requests, letters and the outbox."""
