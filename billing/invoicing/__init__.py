"""Drafts, numbers, corrections, PDFs and delivery. It knows no service."""
