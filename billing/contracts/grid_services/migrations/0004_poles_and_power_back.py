import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("grid", "0004_facts_from_claims"),
        ("grid_services", "0003_facts_from_charges"),
    ]

    operations = [
        migrations.AddField(
            model_name="disconnection",
            name="asked_back_date",
            field=models.DateField(null=True, verbose_name="the customer asked for power back"),
        ),
        migrations.CreateModel(
            name="ProtectedPole",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("with_fee", models.BooleanField(default=True, verbose_name="the fee is charged")),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid.gridcontract",
                        verbose_name="grid contract",
                    ),
                ),
            ],
            options={
                "verbose_name": "protection on a pole",
                "verbose_name_plural": "protection on poles",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="protectedpole",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="e35e1f64d62b3eac134715fa12ac2eb3f7eb9881",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_a9e11",
                    table="grid_services_protectedpole",
                    when="AFTER",
                ),
            ),
        ),
    ]
