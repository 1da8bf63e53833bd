"""Values by the hour or quarter on their way in, from any format."""
