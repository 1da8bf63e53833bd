"""Letters, and requests with their messages."""
