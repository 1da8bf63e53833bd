"""The power products, their hedges and their add-ons."""

from fractions import Fraction
from itertools import groupby
from operator import mul

from tests.lives.calculator import exits, hedges, portfolios
from tests.lives.calculator.days import STOP, by_month, days, days_of, hours, length, month_of
from tests.lives.calculator.lines import Line, Lines


def charges(facts):
    shares, taken = portfolios.work_out(facts)
    for supply in facts.supplies:
        lines = [*_months(facts, supply), *shares[supply], *_device(facts, supply)]
        if not supply.consumption:
            lines += exits.charges(facts, supply, taken[supply])
        yield from ((supply.stay.customer, line) for line in lines)


def _months(facts, supply):
    supplied, hedged = set(days(supply.start, min(supply.stop, STOP))), hedges.settled(supply)
    # Where an earlier hedge stands, a cap that has taken its days is billed as plain spot.
    fixed_already = {left.day for left in hedges.standing(supply)}
    for left in hedges.left_by(supply):
        if left.terms.product == "physical_fixed" and left.ground.monthly:
            hedged[left.day] = left.terms, []
    for day in supply.vacant:
        if (terms := supply.products.on(day)).product == "physical_fixed":
            hedged[day] = terms, []
    with_premium = {*supplied, *supply.vacant} - fixed_already
    for month, own in by_month(sorted({*supplied, *hedged})).items():
        for area, alike in groupby(own, supply.stay.site.facts["price_area"].on):
            zone, lines = list(alike), Lines()
            for day in (day for day in zone if day in supplied):
                _product(facts, supply, area, day, lines)
                _add_ons(facts, supply, day, lines)
            for day in (day for day in zone if day in with_premium):
                _premium(facts, supply, day, lines)
            _hedges(facts, supply, area, [(d, *hedged[d]) for d in zone if d in hedged], lines)
            for day in (day for day in zone if day in supplied and day in hedged):
                if hedged[day][0].portfolio:
                    _management_fee(facts, supply, hedged[day][0].portfolio, day, lines)
            yield from lines
        reported = [d for d in own if d in supplied and "extended_report" in supply.add_ons.on(d)]
        if reported:
            yield Line("extended_report", facts.price("extended_report", reported[0])["value"])
        if supply.on_paper.get(month, supply.stay.customer in facts.by_post):
            yield Line("paper_invoice", facts.price("paper_invoice", own[0])["value"])


def _kwh(supply, day):
    return Fraction(sum(supply.stay.site.used[day]), 1000)


def _product(facts, supply, area, day, lines):
    terms, spot, site = supply.products.on(day), facts.spot[area][day], supply.stay.site
    markup, fee = supply.prices.on(day)
    lines.add("monthly_fee", fee, Fraction(fee) / length(day))
    if terms.product == "prosumer":
        value = sum(map(mul, site.fed[day], spot)) - sum(site.fed[day]) * markup * 10
        lines.add("export", None, -Fraction(value) / 10**6)
        return
    lines.add("markup", markup, _kwh(supply, day) * markup / 100)
    if terms.product == "variable":
        given = (facts.price(f"{name} {area}", day) for name in ("variable", "cap"))
        ore = min(each["price_ore"] for each in given if each)
        lines.add("variable", ore, _kwh(supply, day) * ore / 100)
    elif terms.product == "physical_fixed":
        agreed = hedges.agreed_per_hour(facts, terms, day)
        lines.add("fixed_price", terms.price, agreed * hours(day) * terms.price / 100)
        for wh, price in zip(site.used[day], spot, strict=True):
            more = Fraction(wh, 1000) - agreed
            code = "over_consumption" if more > 0 else "under_consumption"
            lines.add(code, None, more * price / 1000)
    else:
        lines.add("spot", None, Fraction(sum(map(mul, site.used[day], spot)), 10**6))


def _premium(facts, supply, day, lines):
    if (terms := supply.products.on(day)).product == "capped_spot":
        kwh = hedges.agreed_per_hour(facts, terms, day) * hours(day)
        lines.add("cap_premium", terms.premium, kwh * terms.premium / 100)


def _add_ons(facts, supply, day, lines):
    product, chosen = supply.products.on(day).product, supply.add_ons.on(day)
    applies = {
        "imbalance": product != "variable",
        "certificates": product == "physical_fixed",
        "guarantees_of_origin": "no_guarantees" not in chosen,
    }
    for code in applies:
        if applies[code] and product != "prosumer":
            ore = facts.price(code, day)["value"]
            lines.add(code, ore, _kwh(supply, day) * ore / 100)
    if "live_readings" in chosen:
        monthly = facts.price("live_readings", day)["value"]
        lines.add("live_readings", monthly, Fraction(monthly) / length(day))


def _hedges(facts, supply, area, hedged, lines):
    spot, used = facts.spot[area], supply.stay.site.used | supply.first_billed
    for day, terms, positions in hedged:
        for kwh, price in hedges.fixed_on(facts, terms, positions, day):
            lines.add("hedge", None, kwh * (price * hours(day) - Fraction(sum(spot[day]), 1000)))
    capped = {day: terms for day, terms, _positions in hedged if terms.product == "capped_spot"}
    # § 9.2.2: the month's weighted price is the site's, whoever has the contract on each day.
    for terms, run in _runs_of_caps(supply, area, month_of(min(capped))) if capped else ():
        if own := [day for day in run if day in capped]:
            cost = sum(sum(map(mul, used[day], spot[day])) for day in run)
            above = Fraction(cost, sum(sum(used[day]) for day in run)) / 10 - terms.cap
            kwh = hedges.agreed_per_hour(facts, terms, own[0]) * hedges.hours_of(own)
            lines.add("cap_credit", None, -max(0, above) * kwh / 100)


def _runs_of_caps(supply, area, month):
    """Each unbroken run of days with one cap, in a month and a price area."""
    areas = supply.stay.site.facts["price_area"]
    caps = {
        day: terms
        for holder in supply.holders
        for day, (terms, _positions) in hedges.settled(holder).items()
        if terms.product == "capped_spot" and areas.on(day) == area
    }
    return [(terms, list(run)) for terms, run in groupby(days_of(month), caps.get) if terms]


def _management_fee(facts, supply, name, day, lines):
    terms, ore = supply.products.on(day), facts.portfolios[name].fee_ore
    if terms.portfolio == name:
        agreed = terms.yearly_kwh and hedges.agreed_per_hour(facts, terms, day) * hours(day)
        lines.add("management_fee", ore, (agreed or _kwh(supply, day)) * ore / 100)


def _device(facts, supply):
    """One for each site. Live readings that came with a transfer came with their device."""
    live = [start for start, chosen in supply.add_ons.items() if "live_readings" in chosen]
    if live and min(live) < supply.stop and not (supply.taken_over and min(live) <= supply.start):
        yield Line("live_device", facts.price("live_device", min(live))["value"])
