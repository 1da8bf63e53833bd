"""What a grid invoice stores so that its month can be priced and explained again."""

from typing import NotRequired, TypedDict


class FrozenFacts(TypedDict):
    """What the first billing of a month freezes."""

    # The keys of the RME decisions that were known then.
    decisions: list[int]


class SpotSource(TypedDict, total=False):
    """The price area, and the version of its spot prices."""

    area: str
    spot: int


class Sources(SpotSource):
    """Which stored values an invoice rests on."""

    point: int
    revision: int
    # The first day and the day after the last. A power plant's invoice has none.
    days: NotRequired[list[str]]


class LineBasis(SpotSource):
    """What a line keeps about its hours. In a month with two price areas it names its own."""

    kind: str
    # For a metered line that covers only some of the invoice's hours, those hours, packed.
    hours: NotRequired[str]


class SchemeBasis(LineBasis):
    # The price or the threshold, in kr/kWh.
    price: str
    # Each part's first hour, the hour after its last, the Wh left of the cap, and its factor.
    parts: list[tuple[int, int, int, str]]
    # The month's cap, in Wh.
    cap: int


class FeedInBasis(LineBasis):
    # The loss rate.
    percent: str
    # Each part's first quarter, and the quarter after its last.
    parts: list[tuple[int, int]]
