from decimal import Decimal

import django.contrib.postgres.constraints
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import tariffs.core.fields
import tariffs.core.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("customers", "0001_initial"),
        ("grid_tariffs", "0001_initial"),
        ("metering", "0001_initial"),
        ("schemes", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="GridContract",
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
                    "permanent_home_date",
                    models.DateField(
                        blank=True,
                        help_text="A holiday home counts as a household from this day.",
                        null=True,
                        verbose_name="approved as a permanent home from",
                    ),
                ),
                (
                    "reduced_tax",
                    models.BooleanField(
                        default=False, verbose_name="entitled to reduced electricity tax"
                    ),
                ),
                (
                    "annual_kwh",
                    models.PositiveBigIntegerField(
                        blank=True, null=True, verbose_name="expected kWh a year"
                    ),
                ),
                (
                    "industry_code",
                    models.CharField(blank=True, max_length=10, verbose_name="industry code"),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="grid_contracts",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="grid_contracts",
                        to="metering.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        blank=True,
                        help_text="Empty when the site is in another company's grid.",
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="grid_tariffs.tariff",
                        verbose_name="grid tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "grid contract",
                "verbose_name_plural": "grid contracts",
            },
        ),
        migrations.CreateModel(
            name="HomesReport",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_date", models.DateField(verbose_name="applies from")),
                ("dwellings", models.PositiveSmallIntegerField(default=0, verbose_name="homes")),
                (
                    "holiday_homes",
                    models.PositiveSmallIntegerField(default=0, verbose_name="holiday homes"),
                ),
                (
                    "other_use_percent",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0"),
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(0),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="heated area used by others, percent",
                    ),
                ),
                ("addresses", models.TextField(blank=True, verbose_name="addresses, one a line")),
                (
                    "fuse_amperes",
                    models.PositiveIntegerField(
                        blank=True, null=True, verbose_name="total fuse capacity, A"
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="homes_reports",
                        to="grid.gridcontract",
                    ),
                ),
            ],
            options={
                "verbose_name": "report of homes",
                "verbose_name_plural": "reported homes (housing companies and farm grids)",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="Plant",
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
                    "installed_kw",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="installed kW",
                    ),
                ),
                (
                    "mean_annual_kwh",
                    models.PositiveBigIntegerField(verbose_name="mean production, kWh a year"),
                ),
                (
                    "loss_percent",
                    models.DecimalField(
                        decimal_places=3,
                        help_text="Negative when the plant lessens the grid's losses.",
                        max_digits=6,
                        validators=[
                            django.core.validators.MinValueValidator(-100),
                            django.core.validators.MaxValueValidator(100),
                        ],
                        verbose_name="marginal loss rate, percent",
                    ),
                ),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="plants",
                        to="grid.gridcontract",
                        verbose_name="grid contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "power plant",
                "verbose_name_plural": "power plants and loss rates",
            },
        ),
        migrations.CreateModel(
            name="RmeDecision",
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
                    "repay",
                    models.BooleanField(
                        default=False,
                        help_text="Credits that were given for these days are taken back, however old.",
                        verbose_name="orders repayment",
                    ),
                ),
                ("reference", models.CharField(max_length=100, verbose_name="RME's reference")),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="decisions",
                        to="metering.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
            ],
            options={
                "verbose_name": "RME decision",
                "verbose_name_plural": "RME decisions",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="TariffChange",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_date", models.DateField(verbose_name="first day")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="tariff_changes",
                        to="grid.gridcontract",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="grid_tariffs.tariff",
                        verbose_name="grid tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "change of tariff",
                "verbose_name_plural": "changes of tariff",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="Agreement",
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
                ("cancelled", models.BooleanField(default=False, verbose_name="cancelled")),
                (
                    "period",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="schemes.norgesprisperiod",
                        verbose_name="price period",
                    ),
                ),
                (
                    "point",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="agreements",
                        to="metering.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
            ],
            options={
                "verbose_name": "Norgespris agreement",
                "verbose_name_plural": "Norgespris agreements",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("stop_date__gt", models.F("start_date")),
                            ("stop_date", None),
                            _connector="OR",
                        ),
                        name="grid_agreement_dates",
                    ),
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        condition=models.Q(("cancelled", False)),
                        expressions=[
                            ("point", "="),
                            (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                        ],
                        name="one_agreement",
                        violation_error_message="This period overlaps another. End the other one first.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("stop_date__isnull", False)), name="agreement_ends"
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="agreement",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="d59fc5568e5ece5931cee94c22428bb72f3f7150",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_9bd23",
                    table="grid_agreement",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="agreement",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (OLD.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (NEW.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (OLD.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (NEW.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="e2cdb1d16844ce13ab72a99ea18c7b57d20128b9",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_85f53",
                    table="grid_agreement",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="gridcontract",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="grid_gridcontract_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="gridcontract",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("point", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_grid_contract",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="gridcontract",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="367337576fd1e5754d5cdefd57ff7f44f80a83a0",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_fb49b",
                    table="grid_gridcontract",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="gridcontract",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (OLD.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (NEW.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (OLD.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (NEW.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="98c19ed07b7db148c8fad6a1eaf04cac6b796906",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_7ee0c",
                    table="grid_gridcontract",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="homesreport",
            constraint=models.UniqueConstraint(
                fields=("contract", "start_date"), name="homes_report_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="homesreport",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="66b58f5a29f12eec9f5fc3f8c8ca9a7b038c4f0c",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_bab53",
                    table="grid_homesreport",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="homesreport",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (OLD.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL)) - multirange(daterange(NEW.start_date, NULL))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (NEW.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL)) - multirange(daterange(OLD.start_date, NULL))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (OLD.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (NEW.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="938f15b8c0f9a0825a875b796d4e2f53d2612415",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_6d597",
                    table="grid_homesreport",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="plant",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="grid_plant_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="plant",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("contract", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_plant",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="plant",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="d59a0708bc2161ca3f6d1360db1ba44cd2d8f424",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_90b4d",
                    table="grid_plant",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="plant",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (OLD.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (NEW.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (OLD.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (NEW.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="1795b47c1d6bccd1ca9fbff6d8ad1c6d39e48550",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_dab05",
                    table="grid_plant",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="rmedecision",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="grid_rmedecision_dates",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rmedecision",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="c9cc76210872fbfd033e33fa5a2c1d95984c67be",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_441b4",
                    table="grid_rmedecision",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="rmedecision",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (OLD.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (NEW.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (OLD.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (NEW.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="3b1edd90c908fe70d5ca83f3cfc88f9d33fe6e80",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_2ff00",
                    table="grid_rmedecision",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffchange",
            constraint=models.UniqueConstraint(
                fields=("contract", "start_date"), name="tariff_change_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tariffchange",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="2d74345d19e260fec36edfd1f7913cf5b0ec232b",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_d854b",
                    table="grid_tariffchange",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tariffchange",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (OLD.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL)) - multirange(daterange(NEW.start_date, NULL))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (NEW.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL)) - multirange(daterange(OLD.start_date, NULL))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (OLD.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'grid_contract', (NEW.contract_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="3be5da9f02f5011d860baac42bb87fc0a61bd3dd",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_cc235",
                    table="grid_tariffchange",
                    when="AFTER",
                ),
            ),
        ),
    ]
