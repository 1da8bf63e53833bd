"""A customer's consent to being dealt with by a further seller."""
