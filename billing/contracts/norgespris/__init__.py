"""Ordering and cancelling Norgespris. See docs/norgespris.md.

The amounts and their caps are worked out in `tariffs.schemes.pricing`, and `billing.contracts.grid`
puts them on the grid invoice.
"""
