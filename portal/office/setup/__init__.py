"""Sellers, users, terms and the audit trail."""
