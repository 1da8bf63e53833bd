"""What an act would do to accounts, found by doing it and rolling back, and what looks mistyped."""
