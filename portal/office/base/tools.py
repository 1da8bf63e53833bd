"""A tool is a button on an admin page that does one operation."""

from collections.abc import Callable, Collection, Iterable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from django import forms
from django.http import HttpResponse
from django_stubs_ext import StrOrPromise

from billing.records.customers.roles import Role

F = TypeVar("F", bound=Callable[..., object])
ROWS_PREVIEWED = 200


@dataclass(frozen=True)
class Tool:
    label: StrOrPromise
    explanation: StrOrPromise
    form: type[forms.Form]
    roles: Collection[str] | None
    on_list: bool
    when: Callable[[Any], object]
    direct: bool
    moves_money: bool | None
    asks: Callable[[Any, dict[str, Any]], Iterable[str]]

    @property
    def reads(self) -> bool:
        return self.roles is not None and Role.READ_ONLY in self.roles

    @property
    def shows_effect(self) -> bool:
        """A tool that writes, and does not say whether it moves money, is taken to do so."""
        return not (self.direct or self.reads) if self.moves_money is None else self.moves_money


class OwnRows(HttpResponse):
    """What a tool itself lists before it acts. It goes on the page that asks."""

    def __init__(self, headings: Sequence[object], rows: Sequence[Sequence[object]]) -> None:
        super().__init__()
        self.headings, self.length = headings, len(rows)
        self.rows = [[str(cell) for cell in row] for row in rows[:ROWS_PREVIEWED]]


def tool(
    label: StrOrPromise,
    explanation: StrOrPromise = "",
    *,
    form: type[forms.Form] = forms.Form,
    roles: Collection[str] | None = None,
    on_list: bool = False,
    when: Callable[[Any], object] = lambda row: True,
    direct: bool = False,
    moves_money: bool | None = None,
    asks: Callable[[Any, dict[str, Any]], Iterable[str]] = lambda row, values: (),
) -> Callable[[F], F]:
    """Make an admin method a button that asks first, on a row's page or `on_list`.

    The method gets the request, the row (unless `on_list`) and the form's values. It returns
    a response, a row to go to, or None. A `direct` tool only reads, and does not ask. One with
    no label has no button.

    Every tool that writes says whether it `moves_money`. One that does is first done and rolled
    back, and its effect shown. `asks` gives what looks mistyped in the row's and form's values.
    """
    spec = Tool(label, explanation, form, roles, on_list, when, direct, moves_money, asks)

    def mark(method: F) -> F:
        vars(method)["tool"] = spec
        return method

    return mark
