"""Grid tariffs as the Fri nettleie project publishes them."""

import re
from collections import Counter
from collections.abc import Callable
from decimal import Decimal
from pathlib import PurePath
from typing import NoReturn, TypeVar

import yaml
from django.utils.translation import gettext as _

from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.source import Source
from billing.jobs.imports.reading.tables import mend_encoding, text_of
from tariffs import parsing
from tariffs.grid.operations import PublishedVersion, publish_tariff
from tariffs.grid.prices import DayKind, EnergyException, GridPrices, Method, Step

T = TypeVar("T")

GROUPS = {
    "husholdning": "for_households",
    "fritid": "for_holiday_homes",
    "liten_næring": "for_businesses",
}
METHODS = {
    "TRE_DØGNMAX_MND": Method.THREE_PEAKS,
    "MND_MAX": Method.HIGHEST_HOUR,
    "OV_TREFASE": Method.FUSE,
    "FEM_VEKTET_ÅR": Method.FIVE_WEEKS,
    "UKJENT": Method.UNKNOWN,
}
WEEKDAYS = ("mandag", "tirsdag", "onsdag", "torsdag", "fredag", "lørdag", "søndag")
DAYS = {
    **{name: str(index) for index, name in enumerate(WEEKDAYS)},
    "ukedag": DayKind.WEEKDAY.value,
    "virkedag": DayKind.WORKING_DAY.value,
    "fridag": DayKind.DAY_OFF.value,
    "helg": DayKind.WEEKEND.value,
    "helligdager": DayKind.HOLIDAY.value,
    "alle": "",
}
MONTH_NAMES = "januar februar mars april mai juni juli august september oktober november desember"
MONTHS = {name: number for number, name in enumerate(MONTH_NAMES.split(), 1)}
# The format has no field for these. They are Fjellnett's, the one company with the method.
MONTH_WEIGHTS = (100, 100, 85, 50, 30, 25, 25, 25, 30, 45, 70, 95)
MAX_NODES = 100_000


def recognises(source: Source) -> bool:
    keys = set(re.findall(r"""^\s*["']?(\w+)["']?\s*:""", source.head_text, re.MULTILINE))
    return bool({"tariffer", "netteier"} & keys)


def load(source: Source, options: Options) -> Counter[str]:
    try:
        # Composing keeps each value's line and its text, so no price passes through a float.
        root = yaml.compose(source.text(megabytes=1), yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        source.problems.refuse(
            _("This is not valid YAML (%(cause)s).") % {"cause": getattr(error, "problem", "")},
            line=mark.line + 1 if mark else 0,
        )
    if root is None:
        source.problems.refuse(_("The file is empty."))
    document = YamlNode(source, root, "", [MAX_NODES])
    nodes = document["tariffer"].items()
    versions = [_version(node) for node in nodes]
    for index, version in enumerate(versions):
        for other in versions[:index]:
            if other.clashes(version.start_date, version.stop_date, version.groups):
                source.problems.add(
                    _("This version overlaps the one from %(day)s.") % {"day": other.start_date},
                    line=nodes[index].line,
                )
    name = document["netteier"].value(text_of(120))
    source.problems.check()
    code = parsing.tidy(PurePath(source.name).stem).lower()[:80]
    source.notes.append(_("Customer files call this tariff “%(code)s”.") % {"code": code})
    if any(version.prices.method == Method.UNKNOWN for version in versions):
        source.notes.append(_("Its capacity method is not published. Choose one in the admin."))
    return publish_tariff(code=code, name=name, source="Fri nettleie, CC BY 4.0", versions=versions)


class YamlNode:
    """A place in the document that knows its line."""

    def __init__(self, source: Source, node: yaml.Node, key: str, budget: list[int]) -> None:
        self.source, self.node, self.key, self.budget = source, node, key, budget
        self.line = node.start_mark.line + 1
        # Aliases can make a small file stand for an enormous one.
        budget[0] -= 1
        if budget[0] < 0:
            self.refuse(_("The file has too many values."))

    def refuse(self, cause: object) -> NoReturn:
        self.source.problems.refuse(f"{self.key}: {cause}" if self.key else cause, line=self.line)

    def get(self, key: str) -> "YamlNode | None":
        found = [value for name, value in self._pairs() if name == key]
        if len(found) > 1:
            self.refuse(_("“%(key)s” stands twice.") % {"key": key})
        if not found or found[0].tag.endswith(":null"):
            return None
        return YamlNode(self.source, found[0], key, self.budget)

    def __getitem__(self, key: str) -> "YamlNode":
        return self.get(key) or self.refuse(_("“%(key)s” is missing.") % {"key": key})

    def only(self, *keys: str) -> None:
        """An unknown key may be a misspelt condition, which would widen a price in silence."""
        for name in (name for name, _value in self._pairs() if name not in keys):
            self.refuse(_("“%(key)s” is not known.") % {"key": name})

    def items(self) -> list["YamlNode"]:
        nodes = self.node.value if isinstance(self.node, yaml.SequenceNode) else [self.node]
        if not nodes and self.key != "unntak":
            self.refuse(_("It is empty."))
        return [YamlNode(self.source, node, self.key, self.budget) for node in nodes]

    def value(self, parse: Callable[[str], T]) -> T:
        if not isinstance(self.node, yaml.ScalarNode):
            self.refuse(_("A single value is expected."))
        try:
            return parse(mend_encoding(self.node.value))
        except ValueError as error:
            self.refuse(error)

    def choices(self, key: str, choices: dict[str, T]) -> tuple[T, ...]:
        node = self.get(key)
        items = node.items() if node else []
        return tuple(item.value(lambda text: parsing.choice(text, choices)) for item in items)

    def _pairs(self) -> list[tuple[str, yaml.Node]]:
        if not isinstance(self.node, yaml.MappingNode):
            self.refuse(_("Keys and values are expected."))
        return [(parsing.tidy(mend_encoding(str(k.value))), v) for k, v in self.node.value]


def _version(node: YamlNode) -> PublishedVersion:
    node.only("navn", "id", "kundegrupper", "fastledd", "energiledd", "gyldig_fra", "gyldig_til")
    fixed, energy = node["fastledd"], node["energiledd"]
    energy.only("grunnpris", "unntak")
    method = fixed["metode"].value(lambda text: parsing.choice(text, METHODS))
    steps = sorted(
        Step(step["terskel"].value(_amount), step["pris"].value(_amount))
        for step in fixed["terskler"].items()
    )
    if steps[0].threshold != 0 or len({step.threshold for step in steps}) < len(steps):
        fixed["terskler"].refuse(_("The steps must begin at 0, and each stand once."))
    start, end = node["gyldig_fra"].value(parsing.day), node.get("gyldig_til")
    stop = end.value(parsing.day) if end else None
    if end and stop and stop <= start:
        end.refuse(_("The last day is before the first."))
    exceptions = energy.get("unntak")
    prices = GridPrices(
        energy_price=energy["grunnpris"].value(_kroner),
        exceptions=tuple(map(_exception, exceptions.items() if exceptions else ())),
        method=method,
        steps=tuple(steps),
        threshold_goes_up=method == Method.UNKNOWN
        or fixed["terskel_inkludert"].value(parsing.yes_or_no),
        month_weights=MONTH_WEIGHTS if method == Method.FIVE_WEEKS else (),
    )
    groups = node.choices("kundegrupper", GROUPS) or tuple(GROUPS.values())
    return PublishedVersion(start, stop, prices, groups)


def _exception(node: YamlNode) -> EnergyException:
    node.only("navn", "pris", "timer", "dager", "måneder")
    name, hours, days = node.get("navn"), node.get("timer"), node.choices("dager", DAYS)
    return EnergyException(
        name.value(text_of(80)) if name else "",
        node["pris"].value(_kroner),
        *(hours.value(_hours) if hours else (0, 23)),
        days=() if "" in days else days,
        months=node.choices("måneder", MONTHS),
    )


def _hours(text: str) -> tuple[int, int]:
    first, _dash, last = text.replace("–", "-").partition("-")
    return parsing.whole_number(first, 0, 23), parsing.whole_number(last or first, 0, 23)


def _amount(text: str) -> Decimal:
    return parsing.bounded(text, 0, 9_000_000)


def _kroner(ore: str) -> Decimal:
    return parsing.bounded(ore, -1000, 1000) / 100
