import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import tariffs.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("core", "0002_initial"),
        ("customers", "0001_initial"),
        ("invoicing", "0001_initial"),
    ]

    # Those that convert data come after this one, which notes where the earlier changes end.
    run_before = [("metering", "0002_dated_facts")]

    operations = [
        migrations.CreateModel(
            name="Upgrade",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_change", models.BigIntegerField(null=True)),
            ],
        ),
        migrations.RunSQL(
            """
            INSERT INTO invoicing_upgrade (last_change)
            SELECT coalesce((SELECT max(id) FROM core_change), 0)
            WHERE EXISTS (SELECT FROM customers_customer)
            """,
            migrations.RunSQL.noop,
        ),
        migrations.CreateModel(
            name="OldError",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("contract_kind", models.CharField(max_length=20)),
                ("contract_id", models.BigIntegerField(db_index=True)),
                ("place", models.CharField(max_length=300, verbose_name="concerns")),
                ("meter_id", models.CharField(blank=True, max_length=18, verbose_name="meter ID")),
                ("month", models.DateField(null=True, verbose_name="month")),
                ("lines", models.JSONField()),
                (
                    "amount",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        help_text="Positive when the customer would pay.",
                        max_digits=14,
                        verbose_name="amount",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "To decide"),
                            ("approved", "To be corrected"),
                            ("waived", "Not corrected"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
            ],
            options={
                "verbose_name": "error from before an upgrade",
                "verbose_name_plural": "errors from before an upgrade",
            },
        ),
        migrations.CreateModel(
            name="RunMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField()),
            ],
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="claim",
            name="permanent",
        ),
        # The claims that exist get True, and new ones False.
        migrations.AddField(
            model_name="claim",
            name="unchecked",
            field=models.BooleanField(default=True),
        ),
        migrations.AlterField("claim", "unchecked", models.BooleanField(default=False)),
        migrations.AddIndex(
            model_name="claim",
            index=models.Index(
                condition=models.Q(("unchecked", True)), fields=["month"], name="unchecked_claims"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="claim",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{released,stale,unchecked}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{released,stale,unchecked}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="f62edd02b9be823c6f5cfcfa66a52182be3a7c46",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_22ce5",
                    table="invoicing_claim",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddField(
            model_name="olderror",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="olderror",
            name="seller",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                to="customers.seller",
                verbose_name="seller",
            ),
        ),
        migrations.AddField(
            model_name="runmonth",
            name="seller",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="customers.seller"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="olderror",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="03b1eeb4211cd4e78b9519a3399b3da351098ed6",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_dc090",
                    table="invoicing_olderror",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="runmonth",
            constraint=models.UniqueConstraint(fields=("seller", "month"), name="run_month_once"),
        ),
    ]
