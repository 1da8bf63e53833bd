"""What things cost: dated price lists and pure pricing functions. Knows no customer."""
