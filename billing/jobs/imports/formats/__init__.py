"""One module per kind of file. `billing.imports.recognition` lists them."""
