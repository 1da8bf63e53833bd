"""Grid rent, levies, the two schemes, feed-in and reopening."""

from collections import defaultdict
from fractions import Fraction
from itertools import groupby
from operator import mul

from tests.lives.calculator.days import by_month, clock_hours, days, days_of, length, month_of
from tests.lives.calculator.lines import VAT, Line, Lines, rounded

WINTER = (11, 12, 1, 2, 3)


def charges(facts):
    # By contract key and month, and then by VAT rate, the price that a reduction can take from.
    reducible = defaultdict(lambda: defaultdict(Fraction))
    for stay in (stay for site in facts.sites for stay in site.stays):
        tariff = stay.on("tariff", stay.start)
        for key, own in stay.contracts() if tariff else ():
            for month in by_month(own).values():
                lines = Lines()
                if tariff == "fore-nim1":
                    _feed_in(facts, stay, month, lines)
                else:
                    _rent(facts, stay, month, lines)
                    _levies(facts, stay, month, lines)
                for line in lines:
                    reducible[key, month_of(month[0])][line.vat] += line.amount
                if tariff != "fore-nim1":
                    _schemes(facts, stay, key, month, lines)
                yield from ((stay.customer, line) for line in lines)
        for closure in stay.closures:
            if closure.reopened and closure.reopened < stay.stop:
                yield from ((stay.customer, line) for line in _reopening(facts, stay, closure))
    for pole in (pole for pole in facts.poles if pole.with_fee):
        fee = Fraction(facts.price("fees", pole.day)["pole_protection"])
        yield pole.stay.customer, Line("pole_protection", fee, one_off_vat(pole.stay, pole.day))
    for reduction in facts.reductions:
        # A lower price lowers the VAT that was charged on it, at each rate by its share.
        prices = reducible[reduction.contract_key, reduction.month]
        whole = sum(prices.values())
        share = min(1, reduction.amount / whole) if whole > 0 else 0
        for vat, price in prices.items():
            prices[vat] -= price * share
            yield reduction.stay.customer, Line("reduction", -price * share, vat)


def vat_on(stay, day):
    return _vat(stay.on("municipality", day), stay.on("use", day))


def one_off_vat(stay, day):
    """The day may lie outside the stay, and the site is then where it was on that very day."""
    return _vat(stay.site.facts["municipality"].on(day), stay.on("use", day))


def _vat(municipality, use):
    return 0 if municipality[:2] in ("18", "55", "56") and use != "business" else VAT


def _rent(facts, stay, own, lines):
    used, part = stay.site.used, Fraction(1, length(own[0]))
    peaks = sorted((Fraction(max(used[day]), 1000) for day in own), reverse=True)
    for day in own:
        tariff, vat = facts.price(stay.on("tariff", day), day), vat_on(stay, day)
        night = sum(
            wh for h, wh in zip(clock_hours(day), used[day], strict=True) if not 6 <= h < 22
        )
        prices = tariff["energy"][2:] if day.month in WINTER else tariff["energy"][:2]
        for ore, wh in zip(prices, (sum(used[day]) - night, night), strict=True):
            lines.add("energy", ore, ore * wh / 100_000, vat)
        if steps := tariff["steps"]:
            counted = peaks[: tariff["peaks"]]
            mean = sum(counted) / len(counted)
            monthly = steps[max(kw for kw in steps if kw <= mean)]
            lines.add("capacity", monthly, monthly * part, vat)
        bands = tariff["bands"]
        for low, high in zip(bands, [*bands, peaks[0]][1:], strict=True):
            if peaks[0] > low:
                lines.add(
                    "demand", bands[low], bands[low] * (min(peaks[0], high) - low) * part, vat
                )
        lines.add("fixed", tariff["fixed_monthly"], tariff["fixed_monthly"] * part, vat)
        if stay.on("manual_meter", day):
            monthly = tariff["manual_meter_monthly"]
            lines.add("manual_meter", monthly, monthly * part, vat)


def _levies(facts, stay, own, lines):
    for day in own:
        kwh, vat = Fraction(sum(stay.site.used[day]), 1000), vat_on(stay, day)
        private = stay.on("use", day) != "business"
        finnmark = stay.on("municipality", day).startswith("56")
        if not (finnmark and private):
            reduced = finnmark or stay.on("reduced_tax", day)
            name = "reduced_electricity_tax" if reduced else "electricity_tax"
            lines.add("electricity_tax", name, facts.price(name, day)["value"] * kwh / 100, vat)
        if private:
            lines.add("enova", "kWh", facts.price("enova_private", day)["value"] * kwh / 100, vat)
        else:
            yearly = facts.price("enova_business", day)["value"]
            lines.add("enova", "year", Fraction(yearly, 12 * length(day)), vat)


def _schemes(facts, stay, key, own, lines):
    site, month = stay.site, month_of(own[0])
    stopped = any(
        decision.start <= month < decision.stop and (key, month) not in decision.spared
        for decision in site.decisions
    )

    def alike(day):
        agreed = [a for a in site.agreements if a.start <= day < min(a.stop, facts.norgespris_ends)]
        dated = (facts.prices["norgespris"], facts.prices["support"], stay.terms["homes"])
        site_facts = stay.on("use", day), stay.on("price_area", day), vat_on(stay, day)
        return agreed, *site_facts, [each.since(day) for each in dated]

    for (agreed, use, area, vat, _since), stretch in groupby(own, alike):
        stretch = list(stretch)
        if use == "business":
            continue
        homes, holiday_homes, other = {"household": (1, 0, 0), "holiday_home": (0, 1, 0)}.get(
            use, stay.on("homes", stretch[0])
        )
        share = 1 - Fraction(other, 100) if other > 20 else Fraction(1)
        if agreed:
            code, ore = "norgespris", facts.price("norgespris", stretch[0])["price_ore"]
            cap, used = 5000 * homes + 1000 * holiday_homes, site.used | site.waived
        else:
            code, ore = "stromstotte", facts.price("support", stretch[0])["threshold_ore"]
            cap, used, share = 5000 * homes, site.used, share * Fraction(9, 10)
        earlier = sum(sum(used[day]) for day in days_of(month) if day < stretch[0])
        room, credit = max(0, cap * 1000 - earlier), 0
        for day in stretch:
            for wh, spot in zip(used[day], facts.spot[area][day], strict=True):
                covered, above = min(wh, room), spot - 10 * ore
                room -= covered
                credit += covered * (above if agreed else max(0, above))
        if not (agreed and stopped and credit > 0):
            amount = -credit * share * (100 + vat) / 100 / 10**6
            lines.add(code, (ore, area, vat), amount, vat=0)


def _feed_in(facts, stay, own, lines):
    for day in own:
        (kw, yearly_kwh, loss), area = stay.on("plant", day), stay.on("price_area", day)
        kwh = min(yearly_kwh, 1500 * kw) if kw < 1000 else yearly_kwh
        lines.add("feed_in_fixed", kwh, Fraction("0.0143") * kwh / 12 / length(day))
        value = Fraction(sum(map(mul, stay.site.fed[day], facts.spot[area][day])), 10**6)
        lines.add("feed_in_energy", (loss, area), value * loss / 100)


def _reopening(facts, stay, closure):
    day = closure.reopened
    vat = vat_on(stay, day)
    if closure.with_fee:
        name = "reopening_manual" if stay.on("manual_meter", day) else "reopening"
        yield Line(name, Fraction(facts.price("fees", day)[name]), vat)
    if closure.with_fixed_charge and not closure.for_debt:
        lines = Lines()
        for closed in days(closure.start, day):
            code = stay.on("tariff", closed)
            tariff, version = facts.price(code, closed), facts.prices[code].since(closed)
            lowest = tariff["fixed_monthly"] + tariff["steps"].get(0, 0)
            lines.add("short_term", (code, version, month_of(closed)), lowest / length(closed))
        yield Line("short_term", rounded(sum(line.amount for line in lines)), vat)
