"""The grid company's other services."""
