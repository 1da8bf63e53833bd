"""A package for each service. Each turns its contracts into charges."""
