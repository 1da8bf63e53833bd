"""What a page or a dry run shows before an act, as plain text and tables."""

from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Self, TypedDict

from django.utils.translation import gettext as _

Act = Callable[[], object]


class TableJson(TypedDict):
    seller_id: int
    caption: str
    headings: list[str]
    rows: list[list[str]]
    total: list[str]
    is_figures: bool


class PreviewJson(TypedDict):
    """A preview as it is stored with an uploaded file."""

    questions: list[str]
    tables: list[TableJson]
    notes: list[str]
    moves_money: bool


@dataclass
class PreviewTable:
    """Amounts with one seller. The first cell of a row says what it is for."""

    seller_id: int
    caption: str
    headings: list[str]
    rows: list[list[str]]
    total: list[str] = field(default_factory=list)
    # False where the cells are text, as in the table of held contracts and their reasons.
    is_figures: bool = True

    def as_json(self) -> TableJson:
        return TableJson(
            seller_id=self.seller_id,
            caption=self.caption,
            headings=self.headings,
            rows=self.rows,
            total=self.total,
            is_figures=self.is_figures,
        )


@dataclass
class Preview:
    # What looks like a typing error.
    questions: list[str] = field(default_factory=list)
    tables: list[PreviewTable] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    # Whether any account changes, or may among those that were not measured.
    moves_money: bool = False

    def for_sellers(self, seller_ids: Collection[int]) -> "Preview":
        own = [table for table in self.tables if table.seller_id in seller_ids]
        others = [_("It also changes amounts with another seller, which you cannot see.")]
        notes = [*(others if own != self.tables else []), *self.notes]
        return Preview(self.questions, own, notes, self.moves_money)

    def as_json(self) -> PreviewJson:
        return PreviewJson(
            questions=self.questions,
            tables=[table.as_json() for table in self.tables],
            notes=self.notes,
            moves_money=self.moves_money,
        )

    @classmethod
    def from_json(cls, stored: PreviewJson) -> Self:
        tables = [PreviewTable(**table) for table in stored["tables"]]
        return cls(stored["questions"], tables, stored["notes"], stored["moves_money"])


_added: ContextVar[list[PreviewTable] | None] = ContextVar("added_tables", default=None)


@contextmanager
def collecting_tables() -> Iterator[list[PreviewTable]]:
    """Gives a list, which gets each table that an operation adds meanwhile."""
    added: list[PreviewTable] = []
    token = _added.set(added)
    try:
        yield added
    finally:
        _added.reset(token)


def add_table(make: Callable[[], PreviewTable]) -> None:
    """Add a table to the preview, for amounts that are not posted yet. Outside one, do nothing."""
    if (added := _added.get()) is not None:
        added.append(make())


def at_most(questions: Sequence[str], count: int = 10) -> list[str]:
    distinct = list(dict.fromkeys(questions))
    more = [_("And %(count)s more like these.") % {"count": len(distinct) - count}]
    return distinct[:count] + (more if len(distinct) > count else [])
