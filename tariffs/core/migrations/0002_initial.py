import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0001_extensions"),
    ]

    operations = [
        migrations.CreateModel(
            name="Change",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("topic", models.CharField(max_length=20)),
                ("key", models.CharField(max_length=20)),
                ("start_date", models.DateField()),
                ("stop_date", models.DateField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Poll",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=40, unique=True)),
                ("succeeded_at", models.DateTimeField(null=True)),
                ("error", models.CharField(blank=True, max_length=300)),
            ],
        ),
        migrations.CreateModel(
            name="PriceUse",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("table_name", models.CharField(max_length=63)),
                ("row_id", models.BigIntegerField()),
                ("stop_date", models.DateField()),
            ],
        ),
        migrations.CreateModel(
            name="AuditEntry",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("changed_at", models.DateTimeField(verbose_name="time")),
                ("actor", models.TextField(verbose_name="by")),
                ("table_name", models.CharField(max_length=63, verbose_name="table")),
                ("row_id", models.BigIntegerField(verbose_name="row")),
                ("before", models.JSONField(null=True, verbose_name="before")),
                ("after", models.JSONField(null=True, verbose_name="after")),
            ],
            options={
                "verbose_name": "audit entry",
                "verbose_name_plural": "audit trail",
                "indexes": [models.Index(fields=["table_name", "row_id"], name="audit_by_row")],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auditentry",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="3aeea075d25648dc900fe9abbd14822b686344b2",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_e4127",
                    table="core_auditentry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="auditentry",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="84cb900f5158baf31bb4640a744705dda0177cbd",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_23b71",
                    table="core_auditentry",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="priceuse",
            constraint=models.UniqueConstraint(
                fields=("table_name", "row_id", "stop_date"), name="price_use_once"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="priceuse",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="21da38a10072260b1ce8f601b88182553b599459",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_0b258",
                    table="core_priceuse",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="priceuse",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="43e4803c38a07afd9cdd7b28bb24fd792b67432f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_aecba",
                    table="core_priceuse",
                    when="BEFORE",
                ),
            ),
        ),
    ]
