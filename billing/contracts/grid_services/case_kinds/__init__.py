"""What customers ask the grid company for."""
