"""Spot prices, exchange rates and use profiles."""
