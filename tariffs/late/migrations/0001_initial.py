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
            name="LateTerms",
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
                    "interest_percent",
                    tariffs.core.fields.PercentField(
                        decimal_places=2, max_digits=5, verbose_name="interest, percent a year"
                    ),
                ),
                (
                    "fee",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="reminder fee",
                    ),
                ),
                (
                    "compensation",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="standard compensation",
                    ),
                ),
                (
                    "reminder_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="days from the due date to the reminder",
                    ),
                ),
                (
                    "fee_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="days from the due date until a fee is allowed",
                    ),
                ),
                (
                    "deadline_days",
                    models.PositiveSmallIntegerField(
                        default=14,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="days to pay after a reminder",
                    ),
                ),
                (
                    "most_fees",
                    models.PositiveSmallIntegerField(
                        default=2, verbose_name="fees per invoice, at most"
                    ),
                ),
                (
                    "warns_of_disconnection",
                    models.BooleanField(
                        default=True, verbose_name="unpaid grid rent gets a disconnection notice"
                    ),
                ),
                (
                    "disconnection_days",
                    models.PositiveSmallIntegerField(
                        default=28,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="days from that notice until a site may be closed",
                    ),
                ),
                ("note", models.CharField(blank=True, max_length=200, verbose_name="note")),
            ],
            options={
                "verbose_name": "terms for late payment",
                "verbose_name_plural": "interest and reminders",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("stop_date__gt", models.F("start_date")),
                            ("stop_date", None),
                            _connector="OR",
                        ),
                        name="late_lateterms_dates",
                    ),
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        condition=models.Q(("superseded", False)),
                        expressions=[
                            (tariffs.core.models.DateRange("start_date", "stop_date"), "&&")
                        ],
                        name="one_late_terms",
                        violation_error_message="This period overlaps another. End the other one first.",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lateterms",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="8d556047aa038796d9b1cc723003248b1cfbbb70",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_ff949",
                    table="late_lateterms",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lateterms",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="e72e236c052ae5db5abb56af5f4f83aa96bba40a",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_104da",
                    table="late_lateterms",
                    when="AFTER",
                ),
            ),
        ),
    ]
