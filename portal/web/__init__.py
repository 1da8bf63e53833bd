"""What the customers' and the staff's pages share."""
