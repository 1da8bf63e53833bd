"""Reading power contracts. Nothing here writes."""
