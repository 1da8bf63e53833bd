"""Making and sending documents: PDF, mail, XML, spreadsheets, charts and HTTP calls."""
