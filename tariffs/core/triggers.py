"""Guarantees that PostgreSQL keeps, whichever program writes to it."""

import pgtrigger

# The key of an advisory lock. Each chunk of a bill run holds it shared. A write that must not
# happen during a chunk, such as a change of price, holds it alone.
BILLING_LOCK = 7_070_575

_ANY_WRITE = pgtrigger.Insert | pgtrigger.Update | pgtrigger.Delete


def refuse(message: str) -> str:
    return f"RAISE EXCEPTION '{message}' USING ERRCODE = 'integrity_constraint_violation';"


def _changed_beyond(*columns: str) -> str:
    ignored = "'{" + ",".join(columns) + "}'::text[]"
    return f"to_jsonb(OLD) - {ignored} IS DISTINCT FROM to_jsonb(NEW) - {ignored}"


def permanent(*, may_change: tuple[str, ...] = ()) -> list[pgtrigger.Trigger]:
    """Rows are never deleted, and never updated but for the columns in `may_change`."""
    refusal = refuse("These rows are permanent.")
    changed = _changed_beyond(*may_change) if may_change else "true"
    return [
        pgtrigger.Trigger(
            name="permanent",
            when=pgtrigger.Before,
            operation=pgtrigger.Update | pgtrigger.Delete,
            func=f"IF TG_OP = 'DELETE' OR {changed} THEN {refusal} END IF; RETURN NEW;",
        ),
        pgtrigger.Trigger(
            name="not_truncated",
            level=pgtrigger.Statement,
            when=pgtrigger.Before,
            operation=pgtrigger.Truncate,
            func=refusal,
        ),
    ]


def audited(*, hide: tuple[str, ...] = ()) -> pgtrigger.Trigger:
    """Every write leaves an audit row in the same transaction."""
    hidden = "'{" + ",".join(hide) + "}'::text[]"
    return pgtrigger.Trigger(
        name="audited",
        when=pgtrigger.After,
        operation=_ANY_WRITE,
        func=f"""
            IF OLD IS DISTINCT FROM NEW THEN
                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)
                VALUES (
                    now(),
                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),
                    TG_TABLE_NAME,
                    coalesce(NEW.id, OLD.id),
                    to_jsonb(OLD) - {hidden},
                    to_jsonb(NEW) - {hidden}
                );
            END IF;
            RETURN NULL;
        """,
    )


def frozen_once_billed() -> pgtrigger.Trigger:
    """A billed price version may only be superseded, or end after its last billed day."""
    return pgtrigger.Trigger(
        name="frozen_once_billed",
        when=pgtrigger.Before,
        operation=pgtrigger.Update | pgtrigger.Delete,
        declare=[("billed_until", "date")],
        func=f"""
            PERFORM pg_advisory_xact_lock({BILLING_LOCK});
            SELECT max(stop_date) INTO billed_until FROM core_priceuse
            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;
            IF billed_until IS NOT NULL AND (
                TG_OP = 'DELETE'
                OR NEW.stop_date < billed_until
                OR {_changed_beyond("stop_date", "superseded")}
            ) THEN
                {refuse("These prices are on an invoice, and frozen.")}
            END IF;
            RETURN coalesce(NEW, OLD);
        """,
    )


def frozen_with_version(version_table: str) -> pgtrigger.Trigger:
    """For the rows that make up a price version, and point to it with `version_id`."""
    return pgtrigger.Trigger(
        name="frozen_with_version",
        when=pgtrigger.Before,
        operation=_ANY_WRITE,
        func=f"""
            PERFORM pg_advisory_xact_lock({BILLING_LOCK});
            IF EXISTS (
                SELECT FROM core_priceuse
                WHERE table_name = '{version_table}' AND row_id IN (OLD.version_id, NEW.version_id)
            ) THEN
                {refuse("These prices are on an invoice, and frozen.")}
            END IF;
            RETURN coalesce(NEW, OLD);
        """,
    )


def notes_change(
    topic: str,
    *,
    key: str = "''",
    days: str = "daterange(ROW.start_date, ROW.stop_date)",
    operation: pgtrigger.core.Operation | pgtrigger.core.Operations = _ANY_WRITE,
    dated: bool = True,
) -> pgtrigger.Trigger:
    """Note which days a write may have repriced, so that billed months are checked again.

    `key` and `days` are SQL in which ROW stands for the old and for the new row. Where only
    the dates of a `dated` row move, only the days gained or lost are noted.
    """

    def note(row: str, rest: str) -> str:
        return f"""
            INSERT INTO core_change (topic, key, start_date, stop_date)
            SELECT '{topic}', ({key})::text, lower(days), upper(days)
            FROM unnest(multirange({days}){rest}) AS days;
        """.replace("ROW", row)

    only_dates_moved = ""
    if dated:
        only_dates_moved = f"""
            IF TG_OP = 'UPDATE' AND NOT {_changed_beyond("start_date", "stop_date")} THEN
                {note("OLD", f" - multirange({days.replace('ROW', 'NEW')})")}
                {note("NEW", f" - multirange({days.replace('ROW', 'OLD')})")}
                RETURN NULL;
            END IF;
        """
    return pgtrigger.Trigger(
        name="notes_change",
        when=pgtrigger.After,
        operation=operation,
        func=f"""
            {only_dates_moved}
            IF TG_OP <> 'INSERT' THEN {note("OLD", "")} END IF;
            IF TG_OP <> 'DELETE' THEN {note("NEW", "")} END IF;
            RETURN NULL;
        """,
    )


def notes_first_values(topic: str, *, key: str, columns: tuple[str, ...]) -> pgtrigger.Trigger:
    """Like `notes_change`, for a record's first values, which dated rows later change.

    An edit of a first value may reach any day of the record.
    """
    old, new = (", ".join(f"{row}.{column}" for column in columns) for row in ("OLD", "NEW"))
    return pgtrigger.Trigger(
        name="notes_first_values",
        when=pgtrigger.After,
        operation=pgtrigger.Update,
        condition=pgtrigger.Condition(f"ROW({old}) IS DISTINCT FROM ROW({new})"),
        func=f"""
            INSERT INTO core_change (topic, key, start_date)
            VALUES ('{topic}', NEW.{key}::text, '1900-01-01');
            RETURN NULL;
        """,
    )
