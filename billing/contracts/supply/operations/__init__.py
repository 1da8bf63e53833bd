"""Everything that writes a power contract or what belongs to it."""
