"""Norgespris agreements, prices and Elhub."""
