"""The power supplier's contracts, products and markets."""
