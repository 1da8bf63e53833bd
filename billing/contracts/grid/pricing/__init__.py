"""How a month of a grid contract is priced, and what its invoice keeps to show."""
