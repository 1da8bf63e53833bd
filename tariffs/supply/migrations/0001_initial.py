from decimal import Decimal

import django.contrib.postgres.constraints
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import tariffs.core.fields
import tariffs.core.models
import tariffs.supply.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("market", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="ClosingPrice",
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
                ("date", models.DateField(verbose_name="date")),
                (
                    "area",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                            ("SYS", "SYS"),
                        ],
                        max_length=3,
                        verbose_name="price area",
                    ),
                ),
                (
                    "nok_per_mwh",
                    models.DecimalField(decimal_places=2, max_digits=9, verbose_name="kr/MWh"),
                ),
            ],
            options={
                "verbose_name": "closing price",
                "verbose_name_plural": "closing prices",
            },
        ),
        migrations.CreateModel(
            name="Portfolio",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=60, unique=True, verbose_name="name")),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("forutsigbar", "Index, shared by use (Forutsigbar)"),
                            ("balansert", "Index, shared by agreed volume (Balansert)"),
                            ("optimal", "Active (Optimal)"),
                            ("nordisk_aktiv", "Active, with a fee on trades (Nordisk Aktiv)"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "fee_ore",
                    tariffs.supply.models.OreField(
                        decimal_places=4,
                        default=0,
                        max_digits=8,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(Decimal("3.55")),
                        ],
                        verbose_name="management fee, øre/kWh",
                    ),
                ),
                (
                    "success_percent",
                    tariffs.core.fields.PercentField(
                        decimal_places=2,
                        default=0,
                        max_digits=5,
                        validators=[django.core.validators.MaxValueValidator(20)],
                        verbose_name="success fee, percent",
                    ),
                ),
                (
                    "trade_fee",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        default=0,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="fee per MWh traded, kr",
                    ),
                ),
                (
                    "target_percent",
                    tariffs.core.fields.PercentField(
                        decimal_places=2,
                        default=100,
                        max_digits=5,
                        verbose_name="share to hedge, percent",
                    ),
                ),
                (
                    "buys_from",
                    models.DateField(
                        blank=True,
                        help_text="For an index portfolio.",
                        null=True,
                        verbose_name="buys daily slices from",
                    ),
                ),
            ],
            options={
                "verbose_name": "portfolio",
                "verbose_name_plural": "portfolios",
            },
        ),
        migrations.CreateModel(
            name="ProductOffer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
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
                ("name", models.CharField(max_length=80, verbose_name="name")),
                (
                    "markup_ore",
                    tariffs.supply.models.OreField(
                        decimal_places=4, max_digits=8, verbose_name="markup, øre/kWh"
                    ),
                ),
                (
                    "monthly_fee",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="monthly fee, kr",
                    ),
                ),
                (
                    "months",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="For a fixed or capped price.",
                        null=True,
                        verbose_name="runs for, months",
                    ),
                ),
                (
                    "binding",
                    models.CharField(
                        choices=[
                            ("none", "No binding"),
                            ("from_start", "From the start"),
                            ("from_notice", "From the notice"),
                        ],
                        default="none",
                        max_length=12,
                        verbose_name="binding",
                    ),
                ),
                (
                    "binding_months",
                    models.PositiveSmallIntegerField(default=0, verbose_name="binding, months"),
                ),
                ("on_sale", models.BooleanField(default=True, verbose_name="on sale")),
            ],
            options={
                "verbose_name": "product on sale",
                "verbose_name_plural": "products on sale",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Trade",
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
                ("reference", models.CharField(max_length=80, verbose_name="reference")),
                ("trade_date", models.DateField(verbose_name="traded")),
                (
                    "area",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                            ("SYS", "SYS"),
                        ],
                        max_length=3,
                        verbose_name="price area",
                    ),
                ),
                ("mwh", models.DecimalField(decimal_places=6, max_digits=15, verbose_name="MWh")),
                (
                    "nok_per_mwh",
                    models.DecimalField(decimal_places=6, max_digits=14, verbose_name="kr/MWh"),
                ),
                ("is_transfer", models.BooleanField(default=False, editable=False)),
            ],
            options={
                "verbose_name": "trade",
                "verbose_name_plural": "trades",
            },
        ),
        migrations.CreateModel(
            name="VariablePrice",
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
                    "superseded",
                    models.BooleanField(default=False, editable=False, verbose_name="superseded"),
                ),
                (
                    "area",
                    models.CharField(
                        choices=[
                            ("NO1", "NO1"),
                            ("NO2", "NO2"),
                            ("NO3", "NO3"),
                            ("NO4", "NO4"),
                            ("NO5", "NO5"),
                        ],
                        max_length=3,
                        verbose_name="price area",
                    ),
                ),
                ("is_cap", models.BooleanField(default=False, verbose_name="a cap")),
                (
                    "price_ore",
                    tariffs.supply.models.OreField(
                        decimal_places=4, max_digits=8, verbose_name="price, øre/kWh"
                    ),
                ),
            ],
            options={
                "verbose_name": "variable price",
                "verbose_name_plural": "variable prices",
            },
        ),
        migrations.CreateModel(
            name="AddOnRate",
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
                    "superseded",
                    models.BooleanField(default=False, editable=False, verbose_name="superseded"),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("imbalance", "Imbalance cost"),
                            ("credit_cost", "Credit cost"),
                            ("exchange_fees", "Exchange fees"),
                            ("certificates", "Electricity certificates"),
                            ("guarantees_of_origin", "Guarantees of origin"),
                            ("extended_report", "Extended report"),
                            ("live_readings", "Live readings"),
                            ("live_device", "Device for live readings"),
                            ("paper_invoice", "Paper invoice"),
                        ],
                        max_length=30,
                        verbose_name="kind",
                    ),
                ),
                (
                    "value",
                    models.DecimalField(
                        decimal_places=4,
                        help_text="Kroner for reports, live readings and paper invoices. Otherwise øre/kWh.",
                        max_digits=9,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="price",
                    ),
                ),
            ],
            options={
                "verbose_name": "add-on price",
                "verbose_name_plural": "add-on prices",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("stop_date__gt", models.F("start_date")),
                            ("stop_date", None),
                            _connector="OR",
                        ),
                        name="supply_prices_addonrate_dates",
                    ),
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        condition=models.Q(("superseded", False)),
                        expressions=[
                            ("kind", "="),
                            (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                        ],
                        name="one_add_on_rate",
                        violation_error_message="This period overlaps another. End the other one first.",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="addonrate",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="96db6a78ef6062908d62ffb291add854ea4e460f",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_3a6fd",
                    table="supply_prices_addonrate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="addonrate",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="78e137158512e564f89913b6dfe475ee898efc6b",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_7e71e",
                    table="supply_prices_addonrate",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="addonrate",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="f7566dab2659bfc649bb6e84db771b3644563205",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_c95fa",
                    table="supply_prices_addonrate",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="closingprice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_prices_closingprice_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="closingprice",
            constraint=models.UniqueConstraint(
                fields=("date", "area", "start_date", "stop_date"), name="closing_price_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="closingprice",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="005562273c020d6cbbc48ca7895ccacfc712b116",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_92d56",
                    table="supply_prices_closingprice",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="portfolio",
            name="profile",
            field=models.ForeignKey(
                blank=True,
                null=True,
                on_delete=django.db.models.deletion.PROTECT,
                to="market.volumeprofile",
                verbose_name="volume profile",
            ),
        ),
        migrations.AddField(
            model_name="productoffer",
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
            model_name="productoffer",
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
        migrations.AddField(
            model_name="trade",
            name="portfolio",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="trades",
                to="supply_prices.portfolio",
                verbose_name="portfolio",
            ),
        ),
        migrations.AddConstraint(
            model_name="variableprice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_prices_variableprice_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="variableprice",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("superseded", False)),
                expressions=[
                    ("area", "="),
                    ("is_cap", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_variable_price",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="variableprice",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="ef63568e734084e11d80d9d17875b1275c202b8a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_f8327",
                    table="supply_prices_variableprice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="variableprice",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="14905c4352cb4fb185736e81b5d4308a2e2e9083",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_87044",
                    table="supply_prices_variableprice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="variableprice",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply_prices', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="9a805d4d79e189d0dbd8448834b7a0364e12e8fc",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_61cf9",
                    table="supply_prices_variableprice",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="portfolio",
            constraint=models.CheckConstraint(
                condition=models.Q(("fee_ore__lte", Decimal("3.55")), ("success_percent__lte", 20)),
                name="portfolio_fees_within_ceilings",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="portfolio",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="1330dadd9cc0c54944eb43d5fbc890f6aea96e95",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_4435f",
                    table="supply_prices_portfolio",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="productoffer",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="e08faba55e84734e10128eea06e05fb47bef18d8",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_b08d7",
                    table="supply_prices_productoffer",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_prices_trade_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="trade",
            constraint=models.UniqueConstraint(
                fields=("portfolio", "reference"), name="trade_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="aa350a15164c3a71f617da4d1d6c443677af4c6e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_0f51f",
                    table="supply_prices_trade",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="trade",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="71ec0381994057961daac0dd5a7800b32ca21b55",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_bb585",
                    table="supply_prices_trade",
                    when="BEFORE",
                ),
            ),
        ),
    ]
