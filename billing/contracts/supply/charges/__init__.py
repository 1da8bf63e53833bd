"""Turning supplied sites into invoice lines. `biller` is what invoicing calls."""
