"""What every app stands on: dated rows, database guards, the audit trail and the admin's base."""
