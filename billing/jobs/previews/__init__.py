"""Previews: what an operation (an act) would do to accounts, and what in it looks mistyped."""
