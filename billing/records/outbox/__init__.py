"""What waits to be sent, and how fetching from the outside last went."""
