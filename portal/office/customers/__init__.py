"""Customers, their sites, requests and letters."""
