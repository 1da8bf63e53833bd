"""What every app builds on: dated rows, database guards, locks and the audit trail."""
