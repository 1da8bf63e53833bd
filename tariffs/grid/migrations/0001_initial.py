from decimal import Decimal

import django.contrib.postgres.constraints
import django.contrib.postgres.fields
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
    ]

    operations = [
        migrations.CreateModel(
            name="CapacityStep",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "threshold",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="from, kW or A",
                    ),
                ),
                (
                    "yearly_price",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=13,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="kr a year",
                    ),
                ),
            ],
            options={
                "verbose_name": "capacity step",
                "verbose_name_plural": "capacity steps",
                "ordering": ["threshold"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="DemandBand",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "threshold",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="from, kW or A",
                    ),
                ),
                (
                    "monthly_price",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="kr per kW a month",
                    ),
                ),
            ],
            options={
                "verbose_name": "demand band",
                "verbose_name_plural": "demand bands",
                "ordering": ["threshold"],
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="EnergyRule",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=80, verbose_name="name")),
                (
                    "energy_ore",
                    models.DecimalField(
                        decimal_places=5, max_digits=9, verbose_name="energy price, øre/kWh"
                    ),
                ),
                (
                    "first_hour",
                    models.PositiveSmallIntegerField(
                        default=0,
                        validators=[django.core.validators.MaxValueValidator(23)],
                        verbose_name="first hour",
                    ),
                ),
                (
                    "last_hour",
                    models.PositiveSmallIntegerField(
                        default=23,
                        help_text="21 means through 21:59.",
                        validators=[django.core.validators.MaxValueValidator(23)],
                        verbose_name="last hour",
                    ),
                ),
                (
                    "days",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.CharField(
                            choices=[
                                ("working_day", "Working days"),
                                ("day_off", "Weekends and holidays"),
                                ("weekday", "Monday to Friday"),
                                ("weekend", "Saturday and Sunday"),
                                ("holiday", "Holidays"),
                                ("0", "Monday"),
                                ("1", "Tuesday"),
                                ("2", "Wednesday"),
                                ("3", "Thursday"),
                                ("4", "Friday"),
                                ("5", "Saturday"),
                                ("6", "Sunday"),
                            ],
                            max_length=12,
                        ),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="days",
                    ),
                ),
                (
                    "months",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.PositiveSmallIntegerField(),
                        blank=True,
                        default=list,
                        size=None,
                        verbose_name="months",
                    ),
                ),
            ],
            options={
                "verbose_name": "energy price for some hours",
                "verbose_name_plural": "energy prices for some hours (the last match wins)",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="ExtraHoliday",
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
                ("day", models.PositiveSmallIntegerField(verbose_name="day")),
                ("month", models.PositiveSmallIntegerField(verbose_name="month")),
            ],
            options={
                "verbose_name": "extra holiday",
                "verbose_name_plural": "extra holidays, each year",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Tariff",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "code",
                    models.CharField(
                        help_text="What customer files call the tariff.",
                        max_length=80,
                        unique=True,
                        verbose_name="code",
                    ),
                ),
                ("name", models.CharField(max_length=120, verbose_name="name")),
                ("source", models.CharField(blank=True, max_length=200, verbose_name="source")),
                (
                    "size",
                    models.CharField(
                        blank=True,
                        choices=[
                            ("small", "Below 100,000 kWh a year"),
                            ("large", "Above 100,000 kWh a year"),
                        ],
                        max_length=5,
                        verbose_name="meant for",
                    ),
                ),
            ],
            options={
                "verbose_name": "grid tariff",
                "verbose_name_plural": "grid tariffs",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="TariffVersion",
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
                    "for_households",
                    models.BooleanField(
                        default=True,
                        verbose_name="for households, housing companies and farm grids",
                    ),
                ),
                (
                    "for_holiday_homes",
                    models.BooleanField(default=True, verbose_name="for holiday homes"),
                ),
                (
                    "for_businesses",
                    models.BooleanField(default=True, verbose_name="for businesses"),
                ),
                (
                    "energy_ore",
                    models.DecimalField(
                        decimal_places=5, max_digits=9, verbose_name="energy price, øre/kWh"
                    ),
                ),
                (
                    "method",
                    models.CharField(
                        choices=[
                            ("none", "No capacity steps"),
                            ("three_peaks", "Mean of the three highest daily peaks"),
                            ("highest_hour", "The month's highest hour"),
                            ("fuse", "The main fuse, in amperes"),
                            (
                                "five_weeks",
                                "Mean of the five highest weighted weekly peaks in twelve months",
                            ),
                            ("unknown", "Not known: invoices are held"),
                        ],
                        max_length=20,
                        verbose_name="the capacity step goes by",
                    ),
                ),
                (
                    "threshold_goes_up",
                    models.BooleanField(
                        default=True, verbose_name="a value on a threshold goes up"
                    ),
                ),
                (
                    "month_weights",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.PositiveSmallIntegerField(),
                        blank=True,
                        default=list,
                        help_text="Only for weekly peaks: twelve numbers from January on, with commas between.",
                        size=None,
                        verbose_name="month weights, percent",
                    ),
                ),
                (
                    "demand_by_band",
                    models.BooleanField(
                        default=True,
                        help_text="Otherwise the whole peak gets the price of the band that it reaches.",
                        verbose_name="demand is priced band by band",
                    ),
                ),
                (
                    "fixed_monthly",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("0"),
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="fixed charge, kr a month",
                    ),
                ),
                (
                    "manual_meter_monthly",
                    models.DecimalField(
                        decimal_places=2,
                        default=Decimal("125"),
                        max_digits=10,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="manually read meter, kr a month",
                    ),
                ),
                (
                    "feed_in_ore",
                    models.DecimalField(
                        blank=True,
                        decimal_places=5,
                        help_text="Only for power plants. The other prices then do not apply.",
                        max_digits=9,
                        null=True,
                        verbose_name="feed-in, øre per kWh of mean production",
                    ),
                ),
                ("source_digest", models.CharField(blank=True, editable=False, max_length=64)),
            ],
            options={
                "verbose_name": "tariff version",
                "verbose_name_plural": "tariff versions",
            },
        ),
        migrations.CreateModel(
            name="FeeList",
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
                    "reopening",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reopening, with a smart meter",
                    ),
                ),
                (
                    "reopening_manual",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reopening, without a smart meter",
                    ),
                ),
                (
                    "temporary_supply",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="temporary supply, connection and removal",
                    ),
                ),
                (
                    "temporary_out_of_hours",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="temporary supply, outside working hours",
                    ),
                ),
                (
                    "small_cabinet",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="cabinet up to 80 A, a week",
                    ),
                ),
                (
                    "large_cabinet",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="cabinet above 80 A, a week",
                    ),
                ),
                (
                    "pole_protection",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="short-circuit protection on the pole",
                    ),
                ),
            ],
            options={
                "verbose_name": "list of grid fees",
                "verbose_name_plural": "grid fees",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("stop_date__gt", models.F("start_date")),
                            ("stop_date", None),
                            _connector="OR",
                        ),
                        name="grid_tariffs_feelist_dates",
                    ),
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        condition=models.Q(("superseded", False)),
                        expressions=[
                            (tariffs.core.models.DateRange("start_date", "stop_date"), "&&")
                        ],
                        name="one_fee_list",
                        violation_error_message="This period overlaps another. End the other one first.",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="feelist",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="3e3f1319ed01b19f09f3480da32f8ae89fbf6494",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_53015",
                    table="grid_tariffs_feelist",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="feelist",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="f6782b77bc9229a144250205f407e5fdb75d6232",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_92322",
                    table="grid_tariffs_feelist",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="feelist",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fees', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fees', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fees', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fees', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="7f02bd4a36e032e3ee4c9617a42291f2dae432b4",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_fb88d",
                    table="grid_tariffs_feelist",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="extraholiday",
            name="tariff",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="extra_holidays",
                to="grid_tariffs.tariff",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tariff",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="45bd59c28c81302604c32616137999df86f20961",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_0367d",
                    table="grid_tariffs_tariff",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="tariffversion",
            name="drafted_from",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.CASCADE,
                related_name="+",
                to="grid_tariffs.tariffversion",
            ),
        ),
        migrations.AddField(
            model_name="tariffversion",
            name="tariff",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="versions",
                to="grid_tariffs.tariff",
                verbose_name="grid tariff",
            ),
        ),
        migrations.AddField(
            model_name="energyrule",
            name="version",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="energy_rules",
                to="grid_tariffs.tariffversion",
            ),
        ),
        migrations.AddField(
            model_name="demandband",
            name="version",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="demand_bands",
                to="grid_tariffs.tariffversion",
            ),
        ),
        migrations.AddField(
            model_name="capacitystep",
            name="version",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="steps",
                to="grid_tariffs.tariffversion",
            ),
        ),
        migrations.AddConstraint(
            model_name="extraholiday",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="grid_tariffs_extraholiday_dates",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="extraholiday",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="fba4eb306b42a2a03b0fcdc46ca34db6b056ff85",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_d134e",
                    table="grid_tariffs_extraholiday",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="extraholiday",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (OLD.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (NEW.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (OLD.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (NEW.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="0dfa4762ab7d5b81aff53cc6a4dba33ed636ee0f",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_37991",
                    table="grid_tariffs_extraholiday",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="grid_tariffs_tariffversion_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("superseded", False), ("for_households", True)),
                expressions=[
                    ("tariff", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_version_for_households",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("superseded", False), ("for_holiday_homes", True)),
                expressions=[
                    ("tariff", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_version_for_holiday_homes",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        migrations.AddConstraint(
            model_name="tariffversion",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("superseded", False), ("for_businesses", True)),
                expressions=[
                    ("tariff", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_version_for_businesses",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tariffversion",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="59e9527aff0a73623879cfc4a8f69df600cbd632",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_7e0fe",
                    table="grid_tariffs_tariffversion",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tariffversion",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="ed379ee496ff845016554dc53a7c477e47887f75",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_5274a",
                    table="grid_tariffs_tariffversion",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="tariffversion",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (OLD.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (NEW.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (OLD.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'tariff', (NEW.tariff_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="77641b8bc04c033d6e2b58955af10a9832636d45",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_bb4af",
                    table="grid_tariffs_tariffversion",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="energyrule",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_with_version",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            IF EXISTS (\n                SELECT FROM core_priceuse\n                WHERE table_name = 'grid_tariffs_tariffversion' AND row_id IN (OLD.version_id, NEW.version_id)\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="e324f308ca9d6068bccb2c992fa99b7bc61f2c2c",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_with_version_5540d",
                    table="grid_tariffs_energyrule",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="energyrule",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="627475e020cbd21406ac982b6760df8f1b3a95b7",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_f06db",
                    table="grid_tariffs_energyrule",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="demandband",
            constraint=models.UniqueConstraint(
                fields=("version", "threshold"), name="demandband_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="demandband",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_with_version",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            IF EXISTS (\n                SELECT FROM core_priceuse\n                WHERE table_name = 'grid_tariffs_tariffversion' AND row_id IN (OLD.version_id, NEW.version_id)\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="b8a7de48bf8e468ef0a3defa89f57de1cf3f44e1",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_with_version_e5a4c",
                    table="grid_tariffs_demandband",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="demandband",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="0eac470a7d6b4521d06d05a45a0cb6a640ee4834",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_44e5b",
                    table="grid_tariffs_demandband",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="capacitystep",
            constraint=models.UniqueConstraint(
                fields=("version", "threshold"), name="capacitystep_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="capacitystep",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_with_version",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            IF EXISTS (\n                SELECT FROM core_priceuse\n                WHERE table_name = 'grid_tariffs_tariffversion' AND row_id IN (OLD.version_id, NEW.version_id)\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="f1c94306a5f4dcf36fca5bc607682f2d443be118",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_with_version_d1e16",
                    table="grid_tariffs_capacitystep",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="capacitystep",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="ee598501060565927b0c867556354ef34da6355a",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_8433e",
                    table="grid_tariffs_capacitystep",
                    when="AFTER",
                ),
            ),
        ),
    ]
