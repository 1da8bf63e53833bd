import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import tariffs.core.fields
import tariffs.supply.models


class Migration(migrations.Migration):
    dependencies = [
        ("customers", "0001_initial"),
        ("grid", "0002_dated_facts"),
        ("market", "0001_initial"),
        ("metering", "0002_dated_facts"),
        ("supply", "0001_initial"),
        ("supply_prices", "0002_trades_reprice"),
    ]

    operations = [
        migrations.CreateModel(
            name="LeftProduct",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_date", models.DateField(verbose_name="first day")),
                (
                    "stop_date",
                    tariffs.core.fields.StopDateField(
                        blank=True, null=True, verbose_name="last day"
                    ),
                ),
                (
                    "product",
                    models.CharField(
                        choices=[
                            ("spot", "Spot price"),
                            ("physical_fixed", "Physical fixed price"),
                            ("prosumer", "Sale of own production"),
                            ("financial_fixed", "Financial fixed price"),
                            ("advisory", "Advisory hedging"),
                            ("capped_spot", "Spot price with a cap"),
                            ("variable", "Variable price"),
                            ("portfolio", "Managed portfolio"),
                        ],
                        max_length=20,
                        verbose_name="product",
                    ),
                ),
                (
                    "fixed_price_ore",
                    tariffs.supply.models.OreField(
                        blank=True,
                        decimal_places=4,
                        max_digits=8,
                        null=True,
                        verbose_name="fixed price, øre/kWh",
                    ),
                ),
                (
                    "cap_ore",
                    tariffs.supply.models.OreField(
                        blank=True,
                        decimal_places=4,
                        max_digits=8,
                        null=True,
                        verbose_name="cap, øre/kWh",
                    ),
                ),
                (
                    "premium_ore",
                    tariffs.supply.models.OreField(
                        blank=True,
                        decimal_places=4,
                        max_digits=8,
                        null=True,
                        verbose_name="premium, øre/kWh",
                    ),
                ),
                ("annual_volume_kwh", models.PositiveBigIntegerField(null=True)),
                ("advisory_positions", models.JSONField(default=list)),
            ],
            options={
                "ordering": ["start_date"],
                "abstract": False,
            },
        ),
        migrations.AlterModelOptions(
            name="exit",
            options={
                "ordering": ["pk"],
                "verbose_name": "exit from a supply or product",
                "verbose_name_plural": "exits from supplies and products",
            },
        ),
        pgtrigger.migrations.RemoveTrigger(
            model_name="settlement",
            name="permanent",
        ),
        migrations.RemoveConstraint(
            model_name="supply",
            name="supply_supply_dates",
        ),
        migrations.AddField(
            model_name="exit",
            name="amounts",
            field=models.JSONField(default=dict),
        ),
        migrations.AddField(
            model_name="exit",
            name="hedged_until",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="exit",
            name="kind",
            field=models.CharField(
                choices=[
                    ("notice", "The supply is ended"),
                    ("move", "The customer has moved out"),
                    ("change", "The product is changed"),
                    ("mended", "A file changed the record back in time"),
                ],
                default="change",
                max_length=10,
                verbose_name="kind",
            ),
        ),
        migrations.AddField(
            model_name="exit",
            name="paid_at_once_date",
            field=models.DateField(null=True),
        ),
        migrations.AddField(
            model_name="exit",
            name="registered_date",
            field=models.DateField(null=True, verbose_name="registered"),
        ),
        migrations.AddField(
            model_name="exit",
            name="settle_monthly",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="exit",
            name="waives_fees",
            field=models.BooleanField(default=False),
        ),
        migrations.AddField(
            model_name="hedge",
            name="closed_date",
            field=models.DateField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="settlement",
            name="success_percent",
            field=tariffs.core.fields.PercentField(decimal_places=2, default=0, max_digits=5),
        ),
        migrations.AddField(
            model_name="settlement",
            name="trade_fee",
            field=tariffs.core.fields.MoneyField(decimal_places=2, default=0, max_digits=14),
        ),
        migrations.AddField(
            model_name="share",
            name="annual_kwh",
            field=models.PositiveBigIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="share",
            name="days",
            field=models.JSONField(null=True),
        ),
        migrations.AddField(
            model_name="share",
            name="revision",
            field=models.PositiveIntegerField(null=True),
        ),
        migrations.AddField(
            model_name="supply",
            name="agreed_start_date",
            field=models.DateField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="supply",
            name="agreed_stop_date",
            field=models.DateField(editable=False, null=True),
        ),
        migrations.AddField(
            model_name="supply",
            name="continues",
            field=models.OneToOneField(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="successor",
                to="supply.supply",
            ),
        ),
        migrations.AddField(
            model_name="supply",
            name="site",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="supplies",
                to="grid.gridcontract",
            ),
        ),
        migrations.AlterField(
            model_name="exit",
            name="positions",
            field=models.JSONField(default=list),
        ),
        migrations.AlterField(
            model_name="exit",
            name="settled",
            field=models.BooleanField(default=True, verbose_name="has its closing prices"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exit",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.stop_date, NULL))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.stop_date, NULL))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="ebad0c354218cb37bbd2b2a2fe12512580f178fa",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_fd616",
                    table="supply_exit",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="hedge",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.month, OLD.month + 1))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.month, NEW.month + 1))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="ec9ab0b3ad584efce7cd7f3b1aa111ef80e056e2",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_def2a",
                    table="supply_hedge",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{cost,wh}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{cost,wh}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="77d6a7d1822fca2e2f4e539f39539d98086ee7c2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_6af17",
                    table="supply_settlement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="supply",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gte", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_does_not_end_before_it_starts",
            ),
        ),
        migrations.AddField(
            model_name="leftproduct",
            name="exit",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="products",
                to="supply.exit",
            ),
        ),
        migrations.AddField(
            model_name="leftproduct",
            name="portfolio",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="supply_prices.portfolio",
                verbose_name="portfolio",
            ),
        ),
        migrations.AddField(
            model_name="leftproduct",
            name="profile",
            field=models.ForeignKey(
                blank=True,
                help_text="Empty means flat.",
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="market.volumeprofile",
                verbose_name="volume profile",
            ),
        ),
        migrations.AddConstraint(
            model_name="leftproduct",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_leftproduct_dates",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="leftproduct",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="66409eb33b72f40e8ca353ee9afcb1f2c46a57d5",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_b9886",
                    table="supply_leftproduct",
                    when="AFTER",
                ),
            ),
        ),
    ]
