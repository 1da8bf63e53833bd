import django.contrib.postgres.fields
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
            name="ExchangeRate",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(unique=True, verbose_name="date")),
                (
                    "eur_nok",
                    models.DecimalField(decimal_places=6, max_digits=8, verbose_name="EUR/NOK"),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source")),
                ("nord_pools", models.BooleanField(default=False, verbose_name="Nord Pool's own")),
            ],
            options={
                "verbose_name": "exchange rate",
                "verbose_name_plural": "exchange rates",
            },
        ),
        migrations.CreateModel(
            name="HourlyProfile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=40, verbose_name="name")),
                ("month", models.DateField(verbose_name="month")),
                (
                    "weights",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
            ],
            options={
                "verbose_name": "hourly profile",
                "verbose_name_plural": "hourly profiles",
            },
        ),
        migrations.CreateModel(
            name="SpotDay",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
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
                            ("SYS", "SYS"),
                        ],
                        max_length=3,
                        verbose_name="price area",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "quarters",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.IntegerField(null=True), size=None
                    ),
                ),
                ("source", models.CharField(max_length=200, verbose_name="source")),
                ("final", models.BooleanField(default=True, verbose_name="final")),
                (
                    "eur_nok",
                    models.DecimalField(
                        decimal_places=6, max_digits=8, null=True, verbose_name="EUR/NOK"
                    ),
                ),
                (
                    "rate_source",
                    models.CharField(blank=True, max_length=200, verbose_name="the rate's source"),
                ),
                ("superseded", models.BooleanField(default=False, verbose_name="superseded")),
            ],
            options={
                "verbose_name": "day of spot prices",
                "verbose_name_plural": "spot prices",
            },
        ),
        migrations.CreateModel(
            name="VolumeProfile",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=40, unique=True, verbose_name="name")),
                (
                    "shares",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.DecimalField(decimal_places=22, max_digits=25),
                        size=12,
                        verbose_name="shares",
                    ),
                ),
            ],
            options={
                "verbose_name": "volume profile",
                "verbose_name_plural": "volume profiles",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="exchangerate",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="560ad31f07849f699cc4749fa7bd366240ab72b4",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_730d4",
                    table="market_exchangerate",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="hourlyprofile",
            constraint=models.UniqueConstraint(fields=("name", "month"), name="profile_month_once"),
        ),
        migrations.AddIndex(
            model_name="spotday",
            index=models.Index(fields=["area", "date"], name="spot_by_day"),
        ),
        migrations.AddConstraint(
            model_name="spotday",
            constraint=models.UniqueConstraint(
                condition=models.Q(("superseded", False)),
                fields=("area", "date"),
                name="spot_day_once",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="spotday",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{superseded}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{superseded}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="afddd814ab826f29066854ae249298bdb44c4f58",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_936bd",
                    table="market_spotday",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="spotday",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="7fea7225d017f29083bc9c431607e17135440ff5",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_a298c",
                    table="market_spotday",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="spotday",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{quarters}'::text[],\n                    to_jsonb(NEW) - '{quarters}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="4d85eff60b66d133a1e87e5eb351598689ae783c",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_966ca",
                    table="market_spotday",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="spotday",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'area', (OLD.area)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.date, OLD.date + 1))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'area', (NEW.area)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.date, NEW.date + 1))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="52ebe52446f1a5b362ed6eb6645df844679a5e78",
                    operation="INSERT",
                    pgid="pgtrigger_notes_change_c6535",
                    table="market_spotday",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="volumeprofile",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="fab88eef177525776b92c63fb8e004aa36fe2481",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_e9c73",
                    table="market_volumeprofile",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="volumeprofile",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="2e46935aadd05fd56440f8c97f3a89648b8bfcda",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_83cdc",
                    table="market_volumeprofile",
                    when="BEFORE",
                ),
            ),
        ),
    ]
