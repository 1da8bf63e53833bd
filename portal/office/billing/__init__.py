"""Bill runs, invoices and their delivery."""
