"""Exchanging Norgespris contracts with Elhub, the national register."""
