"""Gives the demo the rest of a month's values and prices."""

from portal.demo import customers, prices
from tariffs.periods import Month

month = Month.parse(arguments[0])
prices.add_spot_prices(month.days)
customers.add_values(month.days, with_faults=False)
