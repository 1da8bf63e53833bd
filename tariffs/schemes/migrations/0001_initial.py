from decimal import Decimal

import django.contrib.postgres.constraints
import django.core.validators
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
            name="NorgesprisPrice",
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
                    "price_ore",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=6,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("2")),
                            django.core.validators.MaxValueValidator(Decimal("999")),
                        ],
                        verbose_name="reference price, øre/kWh without VAT",
                    ),
                ),
                (
                    "home_cap_kwh",
                    models.PositiveIntegerField(
                        default=5000, verbose_name="monthly cap per home, kWh"
                    ),
                ),
                (
                    "holiday_home_cap_kwh",
                    models.PositiveIntegerField(
                        default=1000, verbose_name="monthly cap per holiday home, kWh"
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="note")),
            ],
            options={
                "verbose_name": "Norgespris price",
                "verbose_name_plural": "Norgespris prices",
            },
        ),
        migrations.CreateModel(
            name="SupportRate",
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
                    "threshold_ore",
                    models.DecimalField(
                        decimal_places=3,
                        max_digits=6,
                        validators=[
                            django.core.validators.MinValueValidator(Decimal("2")),
                            django.core.validators.MaxValueValidator(Decimal("999")),
                        ],
                        verbose_name="threshold, øre/kWh without VAT",
                    ),
                ),
                (
                    "percent",
                    models.PositiveSmallIntegerField(
                        default=90,
                        validators=[django.core.validators.MaxValueValidator(100)],
                        verbose_name="share covered, percent",
                    ),
                ),
                (
                    "home_cap_kwh",
                    models.PositiveIntegerField(
                        default=5000, verbose_name="monthly cap per home, kWh"
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="note")),
            ],
            options={
                "verbose_name": "strømstøtte rate",
                "verbose_name_plural": "strømstøtte rates",
            },
        ),
        migrations.CreateModel(
            name="NorgesprisPeriod",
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
            ],
            options={
                "verbose_name": "Norgespris period",
                "verbose_name_plural": "Norgespris periods",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("stop_date__gt", models.F("start_date")),
                            ("stop_date", None),
                            _connector="OR",
                        ),
                        name="schemes_norgesprisperiod_dates",
                    ),
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        expressions=[
                            (tariffs.core.models.DateRange("start_date", "stop_date"), "&&")
                        ],
                        name="norgespris_period_no_overlap",
                        violation_error_message="This period overlaps another. End the other one first.",
                    ),
                    models.CheckConstraint(
                        condition=models.Q(("stop_date__isnull", False)),
                        name="norgespris_period_ends",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="norgesprisperiod",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="c1e624ab9ed14b836605b57584866193707f2290",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_90047",
                    table="schemes_norgesprisperiod",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="norgesprisperiod",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="3d9003934d14fa184ffb4915f11a9b7e82808a26",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_e32b0",
                    table="schemes_norgesprisperiod",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="norgesprisprice",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="schemes_norgesprisprice_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="norgesprisprice",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("superseded", False)),
                expressions=[(tariffs.core.models.DateRange("start_date", "stop_date"), "&&")],
                name="norgespris_price_no_overlap",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="norgesprisprice",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="8ba29073302ebcd027f48b97be45db7ecdfbfd26",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_01650",
                    table="schemes_norgesprisprice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="norgesprisprice",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="725c4450e9937bf8c246f3778c29f368f34a73fe",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_8b042",
                    table="schemes_norgesprisprice",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="norgesprisprice",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="b15118064c0f579bd73de52488d599c87e1da023",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_e905a",
                    table="schemes_norgesprisprice",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="supportrate",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="schemes_supportrate_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="supportrate",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                condition=models.Q(("superseded", False)),
                expressions=[(tariffs.core.models.DateRange("start_date", "stop_date"), "&&")],
                name="support_rate_no_overlap",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="supportrate",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="b44c48853770020d59ee388b8f4dd5b7213f10e4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_2b685",
                    table="schemes_supportrate",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="supportrate",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="8f5d413aa5296acc29de31dbe7f3337357e60ea3",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_e138d",
                    table="schemes_supportrate",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="supportrate",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'all', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="d3e6363823b97971b3ebf398ff5ac3c24f02b304",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_eefca",
                    table="schemes_supportrate",
                    when="AFTER",
                ),
            ),
        ),
    ]
