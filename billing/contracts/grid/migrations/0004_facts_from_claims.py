"""Turn undated facts into dated ones, so that repricing a billed month changes nothing.

A fact used to apply from the next invoice, and each claim kept a copy of what it was billed on.
So billed days get their claim's values, and all other days get today's.
"""

import json
from collections import defaultdict
from datetime import timedelta

from django.db import migrations

POINT_FACTS = {
    "municipality": "municipality",
    "price_area": "area",
    "fuse_amperes": "fuse_amperes",
    "manual_meter": "manual_meter",
}
CONTRACT_FACTS = {"use": "use", "reduced_tax": "reduced_tax"}

# Each claimed month of the sites where any claim's copy differs from today's columns.
CLAIMS = """
    WITH claimed AS (
        SELECT c.contract_kind AS kind, g.point_id, g.customer_id, c.month, c.released, c.facts,
            g.start_date, g.stop_date,
            c.facts @> jsonb_build_object('use', g.use, 'reduced_tax', g.reduced_tax,
                'municipality', p.municipality, 'area', p.price_area,
                'fuse_amperes', p.fuse_amperes, 'manual_meter', p.manual_meter) AS same
        FROM invoicing_claim c
        JOIN grid_gridcontract g ON c.contract_kind = 'grid' AND g.id = c.contract_id
        JOIN metering_meteringpoint p ON p.id = g.point_id
        WHERE c.month IS NOT NULL AND c.facts ? 'area'
        UNION ALL
        SELECT c.contract_kind, s.point_id, s.customer_id, c.month, c.released, c.facts,
            s.start_date, s.stop_date,
            c.facts @> jsonb_build_object('municipality', p.municipality, 'area', p.price_area)
            AND NOT EXISTS (
                SELECT FROM grid_gridcontract g
                WHERE g.point_id = s.point_id AND g.customer_id = s.customer_id
                AND to_jsonb(g.use <> 'business') <> c.facts -> 'private'
            )
        FROM invoicing_claim c
        JOIN supply_supply s ON c.contract_kind = 'supply' AND s.id = c.contract_id
        JOIN metering_meteringpoint p ON p.id = s.point_id
        WHERE c.month IS NOT NULL AND c.facts ? 'area'
    )
    SELECT kind, point_id, customer_id, month, released, facts::text, start_date, stop_date
    FROM claimed WHERE point_id IN (SELECT point_id FROM claimed WHERE NOT same)
    -- A later row overrides an earlier: a standing claim a credited one, and grid rent supply.
    ORDER BY released DESC, kind DESC
"""


def date_the_facts(apps, schema_editor):
    billed = defaultdict(lambda: defaultdict(dict))
    with schema_editor.connection.cursor() as cursor:
        cursor.execute(CLAIMS)
        for _kind, point, customer, month, released, facts, start, stop in cursor.fetchall():
            # A credited month was to be issued anew by today's values.
            facts = {} if released else json.loads(facts)
            for day in (month + timedelta(n) for n in range(31)):
                if day.month == month.month and start <= day and (stop is None or day < stop):
                    billed[point][day] |= facts | {"customer": customer}
    for point in apps.get_model("metering", "MeteringPoint").objects.filter(pk__in=list(billed)):
        days = billed[point.pk]
        _date(point, days, POINT_FACTS)
        for contract in point.grid_contracts.all():
            own = {
                day: _with_use(facts, contract)
                for day, facts in days.items()
                if facts["customer"] == contract.customer_id
                if contract.start_date <= day
                and (not contract.stop_date or day < contract.stop_date)
            }
            if own:
                _date(contract, own, CONTRACT_FACTS)


def _with_use(facts, contract):
    """A supply claim says only whether the use was private."""
    if "use" in facts or facts.get("private") in (None, contract.use != "business"):
        return facts
    return facts | {"use": "household" if facts["private"] else "business"}


def _date(record, billed, keys):
    first, changes = min(billed), defaultdict(dict)
    days = sorted({*billed, *(day + timedelta(1) for day in billed)})
    for name, key in keys.items():
        today = getattr(record, name)
        value = billed[first].get(key, today)
        setattr(record, name, value)
        for day in days:
            following = billed.get(day, {}).get(key, today)
            if following is not None and following != value:
                changes[day][name] = value = following
    record.save()
    for day, values in changes.items():
        record.changes.create(start_date=day, **values)


class Migration(migrations.Migration):
    dependencies = [
        ("grid", "0003_vacancies"),
        ("invoicing", "0001_initial"),
        ("supply", "0001_initial"),
    ]

    operations = [migrations.RunPython(date_the_facts, migrations.RunPython.noop)]
