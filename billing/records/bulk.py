"""Writing many rows at once."""

import json
from collections.abc import Callable, Sequence
from functools import cache
from operator import attrgetter
from typing import TypeVar

from django.db import connection, models
from django.db.models.base import ModelState

M = TypeVar("M", bound=models.Model)


def new_row(model: type[M], **columns: object) -> M:
    """An unsaved row for `copy_rows`, with its columns by attribute name.

    A bill run makes about twenty for each invoice, and the model's constructor is several times
    slower. Rows share their defaults, so pass any column whose default is a list or a dict.
    """
    row = model.__new__(model)
    vars(row).update(_defaults(model), _state=ModelState(), **columns)
    return row


@cache
def _defaults(model: type[models.Model]) -> dict[str, object]:
    return {field.attname: field.get_default() for field in model._meta.concrete_fields}


def assign_ids(rows: Sequence[models.Model]) -> None:
    """Give unsaved rows their keys, so that others can point to them before `copy_rows`."""
    if not rows:
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_get_serial_sequence(%s, 'id')", [rows[0]._meta.db_table])
        cursor.execute(
            "SELECT nextval(%s::regclass) FROM generate_series(1, %s)",
            [cursor.fetchone()[0], len(rows)],
        )
        for row, (key,) in zip(rows, cursor.fetchall(), strict=True):
            row.pk = key
            row._state.adding = False


def copy_rows(rows: Sequence[models.Model]) -> None:
    """Insert rows of one model with COPY, which is several times faster than `bulk_create`."""
    if not rows:
        return
    meta = rows[0]._meta
    fields = [f for f in meta.concrete_fields if not (f.primary_key and rows[0].pk is None)]
    values_of: Callable[[models.Model], tuple[object, ...]] = attrgetter(
        *(f.attname for f in fields)
    )
    json_columns = [i for i, field in enumerate(fields) if isinstance(field, models.JSONField)]
    columns = ", ".join(f'"{field.column}"' for field in fields)
    with (
        connection.cursor() as cursor,
        connection.wrap_database_errors,
        cursor.copy(f'COPY "{meta.db_table}" ({columns}) FROM STDIN') as copy,
    ):
        for row in rows:
            values = list(values_of(row))
            for index in json_columns:
                if values[index] is not None:
                    values[index] = json.dumps(values[index])
            copy.write_row(values)


def update_rows(rows: Sequence[models.Model], columns: Sequence[str]) -> None:
    """Save these plain columns of rows of one model. `bulk_update` is several times slower."""
    if not rows:
        return
    assignments = ", ".join(f'"{column}" = %s' for column in columns)
    with connection.cursor() as cursor:
        cursor.executemany(
            f'UPDATE "{rows[0]._meta.db_table}" SET {assignments} WHERE id = %s',
            [[*(getattr(row, column) for column in columns), row.pk] for row in rows],
        )
