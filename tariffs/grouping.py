from collections import defaultdict
from collections.abc import Iterable
from typing import TypeVar

T = TypeVar("T")


def grouped_by(attribute: str, rows: Iterable[T]) -> dict[int, list[T]]:
    """Rows by one of their keys. A key with no rows gives an empty list."""
    grouped: dict[int, list[T]] = defaultdict(list)
    for row in rows:
        grouped[getattr(row, attribute)].append(row)
    return grouped
