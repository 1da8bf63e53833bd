"""The price list for dark fibre, and the railway that it runs along."""
