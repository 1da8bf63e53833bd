"""Tie each earlier reduction to the first invoice of the run month that it is dated in."""

from django.db import migrations


class Migration(migrations.Migration):
    dependencies = [("invoicing", "0003_charge_reduces")]

    operations = [
        migrations.RunSQL(
            """
            SET CONSTRAINTS ALL IMMEDIATE;
            ALTER TABLE invoicing_charge DISABLE TRIGGER USER;
            UPDATE invoicing_charge AS charge SET reduces_id = (
                SELECT min(id) FROM invoicing_invoice
                WHERE contract_kind = charge.contract_kind
                AND contract_id = charge.contract_id
                AND month = charge.date
            )
            WHERE code = 'reduction';
            ALTER TABLE invoicing_charge ENABLE TRIGGER USER;
            """,
            migrations.RunSQL.noop,
        )
    ]
