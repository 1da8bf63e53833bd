"""The staff's pages, in Django's admin. Each entry of the menu is a package."""
