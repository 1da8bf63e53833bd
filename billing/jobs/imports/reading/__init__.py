"""Reading bytes, archives, tables, JSON and XML safely, whatever they are about."""
