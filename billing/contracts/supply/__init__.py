"""Power contracts for businesses. docs/supply.md explains the products and what leaving costs."""
