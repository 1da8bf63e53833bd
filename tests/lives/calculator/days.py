"""The calendar. A `stop` is the day after the last."""

from datetime import date, timedelta

DAY = timedelta(days=1)
OPEN = date.max
# The months that are metered. They hold a clock change, a change of season and two quarters' ends.
FIRST, STOP = date(2026, 2, 1), date(2026, 7, 1)
SHORT_DAY = date(2026, 3, 29)
HOLIDAYS = {
    date(2026, month, day)
    for month, day in ((1, 1), (4, 2), (4, 3), (4, 6), (5, 1), (5, 14), (5, 25))
}


def days(start, stop):
    return [start + n * DAY for n in range((stop - start).days)]


def month_of(day):
    return day.replace(day=1)


def next_month(day):
    return month_of(month_of(day) + 32 * DAY)


def days_of(month):
    return days(month_of(month), next_month(month))


def length(month):
    return (next_month(month) - month_of(month)).days


def months_later(day, count):
    year, month = divmod(day.year * 12 + day.month - 1 + count, 12)
    first = date(year, month + 1, 1)
    return first.replace(day=min(day.day, length(first)))


def by_month(some):
    months = {}
    for day in some:
        months.setdefault(month_of(day), []).append(day)
    return months


def clock_hours(day):
    return [0, 1, *range(3, 24)] if day == SHORT_DAY else range(24)


def hours(day):
    return len(clock_hours(day))


def hours_in(month):
    return 24 * length(month) - (month_of(month) == month_of(SHORT_DAY))


def working_day_before(day):
    day -= DAY
    return working_day_before(day) if day.weekday() > 4 or day in HOLIDAYS else day


MONTHS = list(by_month(days(FIRST, STOP)))
