"""Meter values, profiles and uploaded files."""
