"""Taking in a list of customers and sites, such as the customer file."""
