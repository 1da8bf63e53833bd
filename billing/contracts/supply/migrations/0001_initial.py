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
        ("customers", "0001_initial"),
        ("invoicing", "0001_initial"),
        ("ledger", "0001_initial"),
        ("letters", "0001_initial"),
        ("market", "0001_initial"),
        ("metering", "0001_initial"),
        ("supply_prices", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="PowerContract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=80, verbose_name="name")),
                ("signed_date", models.DateField(verbose_name="signed")),
                (
                    "signatory",
                    models.CharField(blank=True, max_length=200, verbose_name="signed by"),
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
                    "bound_until",
                    tariffs.core.fields.StopDateField(
                        blank=True,
                        help_text="When it counts from the start.",
                        null=True,
                        verbose_name="bound through",
                    ),
                ),
                (
                    "notice_months",
                    models.PositiveSmallIntegerField(
                        default=0,
                        help_text="When it counts from the notice.",
                        verbose_name="binding, months",
                    ),
                ),
                (
                    "exit_fee",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        default=Decimal("3000"),
                        max_digits=14,
                        verbose_name="fee for leaving, per site",
                    ),
                ),
                (
                    "exit_ore",
                    tariffs.supply.models.OreField(
                        decimal_places=4,
                        default=Decimal("5.6"),
                        max_digits=8,
                        verbose_name="for leaving, øre per remaining kWh",
                    ),
                ),
                (
                    "security",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        default=Decimal("0"),
                        max_digits=14,
                        verbose_name="security held",
                    ),
                ),
                (
                    "collects_grid_from",
                    models.DateField(
                        blank=True,
                        help_text="Only where it is agreed. Applies to grid invoices issued from this day.",
                        null=True,
                        verbose_name="grid rent is collected from",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="power_contracts",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letters",
                    models.ManyToManyField(editable=False, related_name="+", to="letters.letter"),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="letters.terms",
                        verbose_name="terms accepted",
                    ),
                ),
            ],
            options={
                "verbose_name": "power contract",
                "verbose_name_plural": "power contracts",
            },
        ),
        migrations.CreateModel(
            name="Event",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "kind",
                    models.CharField(
                        choices=[
                            ("jointly_liable", "Jointly liable company"),
                            ("credit_check", "Credit check"),
                            ("security", "Security"),
                            ("ownership", "Change of ownership"),
                            ("document", "Document"),
                            ("transfer", "Transfer with written consent"),
                            ("warning", "Warning, with its deadline"),
                            ("terms", "New terms"),
                            ("index", "Consumer-price adjustment"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("text", models.TextField(blank=True, verbose_name="text")),
                ("attachment", models.CharField(blank=True, max_length=100)),
                (
                    "terms",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to="letters.terms"
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="events",
                        to="supply.powercontract",
                    ),
                ),
            ],
            options={
                "ordering": ["date", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Settlement",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField()),
                ("cost", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("wh", models.BigIntegerField()),
                ("fee_ore", tariffs.supply.models.OreField(decimal_places=4, max_digits=8)),
                (
                    "portfolio",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="settlements",
                        to="supply_prices.portfolio",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Supply",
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
                    "direction",
                    models.CharField(
                        choices=[("consumption", "Consumption"), ("production", "Production")],
                        default="consumption",
                        max_length=11,
                        verbose_name="direction",
                    ),
                ),
                (
                    "annual_kwh",
                    models.PositiveBigIntegerField(
                        blank=True, null=True, verbose_name="expected kWh a year"
                    ),
                ),
                ("settled_until", models.DateField(editable=False, null=True)),
                (
                    "start_reported",
                    models.BooleanField(default=False, verbose_name="start reported to Elhub"),
                ),
                (
                    "end_reported",
                    models.BooleanField(default=False, verbose_name="end reported to Elhub"),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="sites",
                        to="supply.powercontract",
                        verbose_name="power contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="supplies",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="supplies",
                        to="metering.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
            ],
            options={
                "verbose_name": "supplied site",
                "verbose_name_plural": "supplied sites",
            },
        ),
        migrations.CreateModel(
            name="SitePrice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_date", models.DateField(verbose_name="applies from")),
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
                    "supply",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="prices",
                        to="supply.supply",
                    ),
                ),
            ],
            options={
                "verbose_name": "price",
                "verbose_name_plural": "prices",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="Share",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("wh", models.BigIntegerField()),
                ("hedge", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("success_fee", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("trade_fee", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "settlement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="shares",
                        to="supply.settlement",
                    ),
                ),
                (
                    "supply",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="supply.supply"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="ProductPeriod",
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
                (
                    "annual_volume_kwh",
                    models.PositiveBigIntegerField(
                        blank=True, null=True, verbose_name="agreed kWh a year"
                    ),
                ),
                (
                    "portfolio",
                    models.ForeignKey(
                        blank=True,
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="supply_prices.portfolio",
                        verbose_name="portfolio",
                    ),
                ),
                (
                    "profile",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty means flat.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="market.volumeprofile",
                        verbose_name="volume profile",
                    ),
                ),
                (
                    "supply",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="products",
                        to="supply.supply",
                    ),
                ),
            ],
            options={
                "verbose_name": "product",
                "verbose_name_plural": "products",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="PassThrough",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("org_number", models.CharField(max_length=9)),
                ("number", models.CharField(max_length=30)),
                (
                    "charge",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT, to="invoicing.charge"
                    ),
                ),
                (
                    "invoice",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="collected",
                        to="invoicing.invoice",
                    ),
                ),
                (
                    "transfer",
                    models.OneToOneField(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to="ledger.entry"
                    ),
                ),
                (
                    "supply",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="grid_invoices",
                        to="supply.supply",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Hedge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                ("kwh", models.PositiveBigIntegerField(verbose_name="kWh")),
                (
                    "price_ore",
                    tariffs.supply.models.OreField(
                        decimal_places=4, max_digits=8, verbose_name="price, øre/kWh"
                    ),
                ),
                (
                    "supply",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="hedges",
                        to="supply.supply",
                    ),
                ),
            ],
            options={
                "verbose_name": "advisory position",
                "verbose_name_plural": "advisory positions",
                "ordering": ["month", "pk"],
            },
        ),
        migrations.CreateModel(
            name="Exit",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("stop_date", models.DateField()),
                ("valued_date", models.DateField(verbose_name="valued at the close of")),
                ("positions", models.JSONField()),
                ("settled", models.BooleanField(default=False, verbose_name="valued and charged")),
                ("charges", models.ManyToManyField(related_name="+", to="invoicing.charge")),
                (
                    "supply",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="exits",
                        to="supply.supply",
                        verbose_name="supplied site",
                    ),
                ),
            ],
            options={
                "verbose_name": "hedge that was left",
                "verbose_name_plural": "hedges that were left",
            },
        ),
        migrations.CreateModel(
            name="AddOn",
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
                    "kind",
                    models.CharField(
                        choices=[
                            ("extended_report", "Extended report"),
                            ("live_readings", "Live readings"),
                            ("no_guarantees", "No guarantees of origin"),
                        ],
                        max_length=20,
                        verbose_name="kind",
                    ),
                ),
                (
                    "supply",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="add_ons",
                        to="supply.supply",
                    ),
                ),
            ],
            options={
                "verbose_name": "add-on",
                "verbose_name_plural": "add-ons",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="powercontract",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{signatory}'::text[],\n                    to_jsonb(NEW) - '{signatory}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="0cb190278e0548baedb1527303dadf2078efb711",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_2a1dc",
                    table="supply_powercontract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="event",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="578a984d8efe2fd8aa0df913c130563abf788c8b",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_d8e34",
                    table="supply_event",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="settlement",
            constraint=models.UniqueConstraint(fields=("portfolio", "month"), name="settled_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="0e59f16fe50f210a460c3699452429d812b1b13a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_6af17",
                    table="supply_settlement",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="settlement",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="2f81e319c09bb3468bf469207163492c8010f37b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_1c4f5",
                    table="supply_settlement",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="supply",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_supply_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="supply",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("point", "="),
                    ("direction", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_supply",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="supply",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="ce0d469dd0aa4c1cb1aa0f1c237ee0fcea52088f",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_b6385",
                    table="supply_supply",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="supply",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="f7295cc4227a54394813618b51c19390ec41814a",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_41fbd",
                    table="supply_supply",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="siteprice",
            constraint=models.UniqueConstraint(
                fields=("supply", "start_date"), name="site_price_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="siteprice",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="d3e5329f3c4377a6c0dedad5bff48db502a76f3d",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_b4eb6",
                    table="supply_siteprice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="siteprice",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL)) - multirange(daterange(NEW.start_date, NULL))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL)) - multirange(daterange(OLD.start_date, NULL))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="6f198891d4ee198e42e7dd40bbfbaaec9d8e2c2e",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_b56e5",
                    table="supply_siteprice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="share",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="41cd23df30838f8e7c31996db11278969cf22f44",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_7e6b7",
                    table="supply_share",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="share",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="7b0fb5bf0e6bbca71074dd8b94e7b2557726388b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_1c641",
                    table="supply_share",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="productperiod",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_productperiod_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="productperiod",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("supply", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_product",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="productperiod",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="1600506d6f1001a5229fb5bd105082ca78b78614",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_60832",
                    table="supply_productperiod",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="productperiod",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="32dc81035c67002c5fb37a70997062b5d3415965",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_2c84a",
                    table="supply_productperiod",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="passthrough",
            constraint=models.UniqueConstraint(
                fields=("org_number", "number"), name="collected_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="passthrough",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="66ed1febb2eb28b502a39dce4b91cac3a7a49e19",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_4a2a1",
                    table="supply_passthrough",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="passthrough",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="eb0d671cf30f597faf243ae0c7c717e188085c48",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_cd2fa",
                    table="supply_passthrough",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="hedge",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="69b75feb9a55d1552bbeec9c3146996ad926960a",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_2164d",
                    table="supply_hedge",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exit",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="cc704e377cffada03983efad32c46aa18ca6b954",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_5cf4e",
                    table="supply_exit",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="addon",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="supply_addon_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="addon",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("supply", "="),
                    ("kind", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_add_on",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="addon",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="12a6c038ea4ac6dd5f86107fed509970f212abdf",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_89a67",
                    table="supply_addon",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="addon",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (OLD.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'supply', (NEW.supply_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="ae6319932080422067d8300ebc2e5e1fde5956c3",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_8d24d",
                    table="supply_addon",
                    when="AFTER",
                ),
            ),
        ),
    ]
