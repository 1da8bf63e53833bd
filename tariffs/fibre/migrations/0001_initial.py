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
    ]

    operations = [
        migrations.CreateModel(
            name="IndexAdjustment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("start_date", models.DateField(unique=True, verbose_name="applies from")),
                (
                    "percent",
                    models.DecimalField(
                        decimal_places=2,
                        max_digits=5,
                        validators=[
                            django.core.validators.MinValueValidator(-50),
                            django.core.validators.MaxValueValidator(50),
                        ],
                        verbose_name="change, percent",
                    ),
                ),
            ],
            options={
                "verbose_name": "index adjustment",
                "verbose_name_plural": "index adjustments",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="Segment",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("line", models.CharField(blank=True, max_length=100, verbose_name="line")),
                (
                    "metres",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="metres",
                    ),
                ),
                (
                    "pairs",
                    models.PositiveSmallIntegerField(
                        blank=True,
                        help_text="Leased ones included.",
                        null=True,
                        verbose_name="pairs for lease",
                    ),
                ),
                ("active", models.BooleanField(default=True, verbose_name="in use")),
            ],
            options={
                "verbose_name": "segment",
                "verbose_name_plural": "segments",
            },
        ),
        migrations.CreateModel(
            name="Station",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("code", models.CharField(max_length=60, unique=True, verbose_name="code")),
                ("name", models.CharField(max_length=100, verbose_name="name")),
                ("latitude", models.FloatField(verbose_name="latitude")),
                ("longitude", models.FloatField(verbose_name="longitude")),
                ("oslo_area", models.BooleanField(verbose_name="in the Oslo area")),
                ("active", models.BooleanField(default=True, verbose_name="in use")),
            ],
            options={
                "verbose_name": "station",
                "verbose_name_plural": "stations",
                "ordering": ["name"],
            },
        ),
        migrations.CreateModel(
            name="FibrePriceList",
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
                    "short_metres",
                    models.PositiveIntegerField(verbose_name="short is up to and including, m"),
                ),
                (
                    "medium_metres",
                    models.PositiveIntegerField(verbose_name="medium is up to and including, m"),
                ),
                (
                    "short_rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="short, kr per metre a year",
                    ),
                ),
                (
                    "medium_rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="medium, kr per metre a year",
                    ),
                ),
                (
                    "long_rate",
                    models.DecimalField(
                        decimal_places=4,
                        max_digits=8,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="long, kr per metre a year",
                    ),
                ),
                (
                    "minimum",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="minimum rent a year",
                    ),
                ),
                (
                    "oslo_percent",
                    tariffs.core.fields.PercentField(
                        decimal_places=2,
                        max_digits=5,
                        verbose_name="added in the Oslo area, percent",
                    ),
                ),
                (
                    "five_year_percent",
                    tariffs.core.fields.PercentField(
                        decimal_places=2,
                        max_digits=5,
                        verbose_name="discount for five years, percent",
                    ),
                ),
                (
                    "ten_year_percent",
                    tariffs.core.fields.PercentField(
                        decimal_places=2,
                        max_digits=5,
                        verbose_name="discount for ten years, percent",
                    ),
                ),
                (
                    "discount_below_minimum",
                    models.BooleanField(
                        default=True,
                        verbose_name="the discount may take the rent below the minimum",
                    ),
                ),
                (
                    "establishment_per_end",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2,
                        max_digits=14,
                        validators=[django.core.validators.MinValueValidator(0)],
                        verbose_name="establishment per end",
                    ),
                ),
                (
                    "extras_percent",
                    tariffs.core.fields.PercentField(
                        decimal_places=2, max_digits=5, verbose_name="markup on extras, percent"
                    ),
                ),
            ],
            options={
                "verbose_name": "fibre price list",
                "verbose_name_plural": "fibre price lists",
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("stop_date__gt", models.F("start_date")),
                            ("stop_date", None),
                            _connector="OR",
                        ),
                        name="fibre_prices_fibrepricelist_dates",
                    ),
                    django.contrib.postgres.constraints.ExclusionConstraint(
                        condition=models.Q(("superseded", False)),
                        expressions=[
                            (tariffs.core.models.DateRange("start_date", "stop_date"), "&&")
                        ],
                        name="fibre_prices_no_overlap",
                        violation_error_message="This period overlaps another. End the other one first.",
                    ),
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fibrepricelist",
            trigger=pgtrigger.compiler.Trigger(
                name="frozen_once_billed",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE billed_until date;",
                    func="\n            PERFORM pg_advisory_xact_lock(7070575);\n            SELECT max(stop_date) INTO billed_until FROM core_priceuse\n            WHERE table_name = TG_TABLE_NAME AND row_id = OLD.id;\n            IF billed_until IS NOT NULL AND (\n                TG_OP = 'DELETE'\n                OR NEW.stop_date < billed_until\n                OR to_jsonb(OLD) - '{stop_date,superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{stop_date,superseded}'::text[]\n            ) THEN\n                RAISE EXCEPTION 'These prices are on an invoice, and frozen.' USING ERRCODE = 'integrity_constraint_violation';\n            END IF;\n            RETURN coalesce(NEW, OLD);\n        ",
                    hash="44d74742a80212a73a26d701cbc48b4ba9f651de",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_frozen_once_billed_7c4d6",
                    table="fibre_prices_fibrepricelist",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fibrepricelist",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="945adaf16e2cacfc6e448a30137aa4f290f107af",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_fdcbf",
                    table="fibre_prices_fibrepricelist",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fibrepricelist",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="a6665707020c2bef5a321dbdf2cfb16e38d30b1c",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_26dee",
                    table="fibre_prices_fibrepricelist",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexadjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="40511956b2832d831d92d0e85319423659c48d8c",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_dc934",
                    table="fibre_prices_indexadjustment",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="indexadjustment",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL)) - multirange(daterange(NEW.start_date, NULL))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL)) - multirange(daterange(OLD.start_date, NULL))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'fibre', ('')::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="4a198284efefae96fa247b4f5627ff37c9c1763f",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_84117",
                    table="fibre_prices_indexadjustment",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="segment",
            name="first",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="fibre_prices.station",
                verbose_name="from",
            ),
        ),
        migrations.AddField(
            model_name="segment",
            name="second",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="fibre_prices.station",
                verbose_name="to",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="segment",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="9b051aef7e9270629ab86744881f35e889e18034",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_1fab9",
                    table="fibre_prices_segment",
                    when="AFTER",
                ),
            ),
        ),
    ]
