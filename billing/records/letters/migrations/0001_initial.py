import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("customers", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Terms",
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
                            ("norgespris", "Norgespris"),
                            ("supply", "Power supply"),
                            ("fibre", "Dark fibre"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("start_date", models.DateField(verbose_name="applies from")),
                ("text_nb", models.TextField(verbose_name="text in Norwegian")),
                ("text_en", models.TextField(blank=True, verbose_name="text in English")),
            ],
            options={
                "verbose_name": "version of terms",
                "verbose_name_plural": "terms",
            },
        ),
        migrations.CreateModel(
            name="Letter",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("waiting", "Waiting"),
                            ("to_print", "To be printed"),
                            ("sent", "Sent"),
                            ("failed", "Failed"),
                            ("dropped", "Not needed"),
                        ],
                        default="waiting",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("attempts", models.PositiveIntegerField(default=0, verbose_name="tries")),
                ("retry_at", models.DateTimeField(null=True, verbose_name="next try")),
                ("sent_at", models.DateTimeField(null=True, verbose_name="sent")),
                ("error", models.CharField(blank=True, max_length=300, verbose_name="last error")),
                ("key", models.CharField(blank=True, max_length=120)),
                ("created_at", models.DateTimeField(verbose_name="date")),
                ("language", models.CharField(max_length=2)),
                ("subject", models.CharField(max_length=200, verbose_name="subject")),
                ("blocks", models.JSONField()),
                ("letterhead", models.JSONField()),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="letters",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "letter",
                "verbose_name_plural": "letters and notices",
                "abstract": False,
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="terms",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="00c3a7cac7df1976eabac32733ebc00d68a6ad4b",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_5fe43",
                    table="letters_terms",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="terms",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="28d3ddac5c24ca8f0424cd5ab49ae228c89c2769",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_2f78e",
                    table="letters_terms",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="terms",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="40d0c868693c13796bc4b8491be9246c07b5e4dc",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_a2d76",
                    table="letters_terms",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="letter",
            index=models.Index(
                condition=models.Q(("state__in", ["waiting", "to_print", "failed"])),
                fields=["state", "id"],
                name="letter_unsent",
            ),
        ),
        migrations.AddConstraint(
            model_name="letter",
            constraint=models.UniqueConstraint(
                condition=models.Q(("key", ""), _negated=True), fields=("key",), name="letter_once"
            ),
        ),
    ]
