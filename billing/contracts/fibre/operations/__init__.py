"""Everything that writes a fibre offer, lease, reservation or default."""
