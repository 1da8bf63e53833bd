"""Who has agreed to what, and who owes what."""
