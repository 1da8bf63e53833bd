"""A Django database backend that starts the data folder's own PostgreSQL when it is needed."""
