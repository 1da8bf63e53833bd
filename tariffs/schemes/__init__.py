"""Norgespris and strømstøtte: their rates, their deadlines and their arithmetic."""
