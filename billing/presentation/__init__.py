"""Making things to read: PDFs, mail, charts and downloads. Knows no service."""
