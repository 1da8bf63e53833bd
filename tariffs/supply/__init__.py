"""The prices of power products, and the pure arithmetic that prices them."""
