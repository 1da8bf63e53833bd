"""Leases of dark fibre, from a request to the last invoice. See docs/fibre.md."""
