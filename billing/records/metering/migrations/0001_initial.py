import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="MeterMonth",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        choices=[("consumption", "Consumption"), ("production", "Production")],
                        max_length=11,
                        verbose_name="direction",
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                ("revision", models.PositiveIntegerField(default=1, verbose_name="revision")),
                ("source", models.CharField(max_length=200, verbose_name="source")),
                ("total_wh", models.BigIntegerField()),
                ("complete", models.BooleanField(verbose_name="complete")),
                ("values", models.BinaryField()),
                ("qualities", models.BinaryField()),
                ("registered", models.BinaryField()),
            ],
            options={
                "verbose_name": "month of meter values",
                "verbose_name_plural": "meter values",
            },
        ),
        migrations.CreateModel(
            name="Reading",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("wh", models.PositiveBigIntegerField()),
                (
                    "spread",
                    models.BooleanField(default=False, verbose_name="spread over the hours"),
                ),
            ],
            options={
                "verbose_name": "meter reading",
                "verbose_name_plural": "meter readings",
                "ordering": ["date"],
            },
        ),
        migrations.CreateModel(
            name="MeteringPoint",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("meter_id", models.CharField(max_length=18, unique=True, verbose_name="meter ID")),
                ("address", models.CharField(max_length=300, verbose_name="site address")),
                (
                    "municipality",
                    models.CharField(max_length=4, verbose_name="municipality number"),
                ),
                (
                    "price_area",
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
                (
                    "fuse_amperes",
                    models.PositiveIntegerField(
                        blank=True,
                        null=True,
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="main fuse, A",
                    ),
                ),
                (
                    "volts",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        choices=[(230, "230 V"), (400, "400 V")],
                        null=True,
                        verbose_name="voltage",
                    ),
                ),
                ("manual_meter", models.BooleanField(default=False, verbose_name="read manually")),
                (
                    "profile",
                    models.CharField(
                        blank=True,
                        help_text="For a manual meter. If empty, the profile that is named as the price area.",
                        max_length=40,
                        verbose_name="grid area's profile",
                    ),
                ),
            ],
            options={
                "verbose_name": "metering point",
                "verbose_name_plural": "metering points",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(("meter_id__regex", "^\\d{18}$")), name="meter_id_digits"
                    )
                ],
            },
        ),
        migrations.CreateModel(
            name="EarlierValues",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "direction",
                    models.CharField(
                        choices=[("consumption", "Consumption"), ("production", "Production")],
                        max_length=11,
                        verbose_name="direction",
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                ("revision", models.PositiveIntegerField(default=1, verbose_name="revision")),
                ("source", models.CharField(max_length=200, verbose_name="source")),
                ("total_wh", models.BigIntegerField()),
                ("complete", models.BooleanField(verbose_name="complete")),
                ("values", models.BinaryField()),
                ("qualities", models.BinaryField()),
                ("registered", models.BinaryField()),
                (
                    "point",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="metering.meteringpoint",
                        verbose_name="metering point",
                    ),
                ),
            ],
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="meteringpoint",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="6c5bacf877b1a4c61149c308e0cc2fa015597e86",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_6f079",
                    table="metering_meteringpoint",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="metermonth",
            name="point",
            field=models.ForeignKey(
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                to="metering.meteringpoint",
                verbose_name="metering point",
            ),
        ),
        migrations.AddField(
            model_name="reading",
            name="point",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="readings",
                to="metering.meteringpoint",
                verbose_name="metering point",
            ),
        ),
        migrations.AddConstraint(
            model_name="earliervalues",
            constraint=models.UniqueConstraint(
                fields=("point", "direction", "month", "revision"), name="earlier_values_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earliervalues",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="cc663d3ba4593760d1025c9c40e5c6c1cadcf4a0",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_5737c",
                    table="metering_earliervalues",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="earliervalues",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="271b349b006fea68df103753720a401aa3d8b0fb",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_49a1a",
                    table="metering_earliervalues",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="metermonth",
            index=models.Index(fields=["month"], name="meter_values_by_month"),
        ),
        migrations.AddConstraint(
            model_name="metermonth",
            constraint=models.UniqueConstraint(
                fields=("point", "direction", "month"), name="meter_month_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="metermonth",
            trigger=pgtrigger.compiler.Trigger(
                name="keeps_earlier_values",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF TG_OP = 'DELETE' THEN RAISE EXCEPTION 'Meter values are kept.' USING ERRCODE = 'integrity_constraint_violation'; END IF;\n                    IF NEW.revision <> OLD.revision THEN\n                        INSERT INTO metering_earliervalues (point_id, direction, month, revision, source, total_wh, complete, \"values\", qualities, registered)\n                        SELECT point_id, direction, month, revision, source, total_wh, complete, \"values\", qualities, registered FROM (SELECT OLD.*) AS earlier;\n                    END IF;\n                    RETURN NEW;\n                ",
                    hash="1a5ae3aeb169487287f28700de74754fe1abe4b4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_keeps_earlier_values_3df5c",
                    table="metering_metermonth",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="metermonth",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (OLD.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.month, OLD.month + 1))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'point', (NEW.point_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.month, NEW.month + 1))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="f28a79cd2fe85a6d712f039fed224dde948506ab",
                    operation="UPDATE",
                    pgid="pgtrigger_notes_change_b8da9",
                    table="metering_metermonth",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="reading",
            constraint=models.UniqueConstraint(fields=("point", "date"), name="one_reading_a_day"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="reading",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="2021ca7e3b4bf4a0ebd83247cace1358363b5575",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_0e578",
                    table="metering_reading",
                    when="AFTER",
                ),
            ),
        ),
    ]
