from decimal import Decimal

import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import tariffs.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("cases", "0001_initial"),
        ("letters", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Connection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "work",
                    models.CharField(
                        choices=[
                            ("new", "A new connection"),
                            ("reinforcement", "A stronger connection"),
                            ("cable", "From overhead line to cable"),
                        ],
                        max_length=15,
                        verbose_name="work",
                    ),
                ),
                ("address", models.CharField(max_length=300, verbose_name="site address")),
                (
                    "municipality",
                    models.CharField(max_length=4, verbose_name="municipality number"),
                ),
                (
                    "use",
                    models.CharField(
                        choices=[
                            ("household", "Household"),
                            ("holiday_home", "Holiday home"),
                            ("housing_company", "Housing company"),
                            ("farm_grid", "Farm grid"),
                            ("business", "Business"),
                        ],
                        max_length=20,
                        verbose_name="use",
                    ),
                ),
                (
                    "kw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="ordered kW",
                    ),
                ),
                (
                    "replacement_price",
                    tariffs.core.fields.MoneyField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="replacement price of the old works",
                    ),
                ),
                (
                    "years_left",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="years left of their life",
                    ),
                ),
                (
                    "interest_percent",
                    tariffs.core.fields.PercentField(
                        blank=True,
                        decimal_places=2,
                        max_digits=5,
                        null=True,
                        verbose_name="discount rate, percent",
                    ),
                ),
                (
                    "sharing",
                    models.CharField(
                        choices=[
                            ("recalculated", "Recalculated, with refunds"),
                            ("advanced", "In shares that we finance in advance"),
                        ],
                        default="recalculated",
                        max_length=15,
                        verbose_name="shared costs are",
                    ),
                ),
                (
                    "capacity_kw",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="capacity of the shared works, kW"
                    ),
                ),
                ("started_date", models.DateField(editable=False, null=True)),
                ("finished_date", models.DateField(editable=False, null=True)),
                (
                    "shared_cost",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, default=Decimal("0"), editable=False, max_digits=14
                    ),
                ),
                (
                    "own_share",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, default=Decimal("0"), editable=False, max_digits=14
                    ),
                ),
                (
                    "joined_share",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, editable=False, max_digits=14, null=True
                    ),
                ),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="connection",
                        to="cases.case",
                    ),
                ),
                (
                    "joins",
                    models.ForeignKey(
                        blank=True,
                        help_text="An earlier connection, finished within the last ten years.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="joiners",
                        to="connections.connection",
                        verbose_name="shares the works of",
                    ),
                ),
            ],
            options={
                "verbose_name": "connection",
                "verbose_name_plural": "connections",
            },
        ),
        migrations.CreateModel(
            name="ConnectionOffer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("valid_through", models.DateField()),
                ("prepaid", models.BooleanField()),
                ("withdrawn", models.BooleanField(default=False)),
                ("accepted_at", models.DateTimeField(null=True)),
                ("guarantee", models.CharField(blank=True, max_length=100)),
                (
                    "accepted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="connections.connection",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="letters.letter"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Cost",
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
                            ("labour", "Labour"),
                            ("materials", "Materials"),
                            ("machines", "Machines and equipment"),
                            ("cable", "Service cable"),
                        ],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                ("text", models.CharField(max_length=150, verbose_name="text")),
                (
                    "estimated",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="estimated, kr",
                    ),
                ),
                (
                    "actual",
                    tariffs.core.fields.MoneyField(
                        blank=True,
                        decimal_places=2,
                        max_digits=14,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="actual, kr",
                    ),
                ),
                (
                    "shared",
                    models.BooleanField(default=False, verbose_name="others may come to share it"),
                ),
                (
                    "connection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="costs",
                        to="connections.connection",
                    ),
                ),
            ],
            options={
                "verbose_name": "cost",
                "verbose_name_plural": "costs, without VAT",
                "ordering": ["pk"],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="connection",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="858957ae94a3bdf29cf97fe6e25ea873f036328d",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_fa06e",
                    table="connections_connection",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="connectionoffer",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{withdrawn,accepted_at,accepted_by_id,guarantee}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{withdrawn,accepted_at,accepted_by_id,guarantee}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="1efdb449ed6f4a0a1c1d0caf44adaa641d29c54b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_05390",
                    table="connections_connectionoffer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="connectionoffer",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="9bf427de8c5a2110cb37ef55b07f94f47e2b2c4a",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_b07ec",
                    table="connections_connectionoffer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="connectionoffer",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="94d13706c5121f0a0ff5d10f40f6b9d930b0eba8",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_33e36",
                    table="connections_connectionoffer",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cost",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="bed39aa28a5f141fc61fb729daccc362ca3dd422",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_7ff36",
                    table="connections_cost",
                    when="AFTER",
                ),
            ),
        ),
    ]
