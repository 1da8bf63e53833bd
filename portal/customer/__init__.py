"""The customers' pages. Each errand is a package."""
