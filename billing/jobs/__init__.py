"""Work over many customers: bill runs, loading files, and previews of an act."""
