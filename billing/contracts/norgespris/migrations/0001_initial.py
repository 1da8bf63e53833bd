import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("customers", "0001_initial"),
        ("grid", "0001_initial"),
        ("letters", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Cancellation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("portal", "In the portal"),
                            ("paper", "On a form"),
                            ("elhub", "In Elhub"),
                        ],
                        max_length=10,
                        verbose_name="made",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("received_date", models.DateField(verbose_name="received")),
                ("postmark_date", models.DateField(null=True, verbose_name="postmark")),
                ("registered_at", models.DateTimeField(verbose_name="registered")),
                ("identified_by", models.CharField(max_length=120, verbose_name="identified by")),
                ("scan", models.CharField(blank=True, max_length=100)),
                ("former_stop_date", models.DateField()),
                (
                    "agreement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="cancellation",
                        to="grid.agreement",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="letters.letter",
                        verbose_name="confirmation",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "cancellation",
            },
        ),
        migrations.CreateModel(
            name="ElhubContract",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "elhub_id",
                    models.CharField(max_length=100, unique=True, verbose_name="Elhub's ID"),
                ),
                ("meter_id", models.CharField(max_length=18, verbose_name="meter ID")),
                ("start_date", models.DateField(verbose_name="first day")),
                ("last_date", models.DateField(verbose_name="last day")),
                ("ordered_date", models.DateField(verbose_name="ordered")),
                ("cancelled_date", models.DateField(null=True, verbose_name="cancelled")),
                ("updated_at", models.DateTimeField(null=True, verbose_name="changed in Elhub")),
                ("taken_in", models.BooleanField(default=False, verbose_name="taken in")),
                ("problem", models.CharField(blank=True, max_length=300, verbose_name="problem")),
                (
                    "agreement",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="in_elhub",
                        to="grid.agreement",
                        verbose_name="agreement",
                    ),
                ),
            ],
            options={
                "verbose_name": "contract in Elhub",
                "verbose_name_plural": "contracts in Elhub",
            },
        ),
        migrations.CreateModel(
            name="ElhubMessage",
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
                (
                    "action",
                    models.CharField(
                        choices=[("order", "Order"), ("cancel", "Cancellation")],
                        max_length=10,
                        verbose_name="kind",
                    ),
                ),
                (
                    "agreement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="elhub_messages",
                        to="grid.agreement",
                        verbose_name="agreement",
                    ),
                ),
            ],
            options={
                "verbose_name": "message to Elhub",
                "verbose_name_plural": "messages to Elhub",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Order",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "channel",
                    models.CharField(
                        choices=[
                            ("portal", "In the portal"),
                            ("paper", "On a form"),
                            ("elhub", "In Elhub"),
                        ],
                        max_length=10,
                        verbose_name="made",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                ("received_date", models.DateField(verbose_name="received")),
                ("postmark_date", models.DateField(null=True, verbose_name="postmark")),
                ("registered_at", models.DateTimeField(verbose_name="registered")),
                ("identified_by", models.CharField(max_length=120, verbose_name="identified by")),
                ("scan", models.CharField(blank=True, max_length=100)),
                ("cancel_until", models.DateField(verbose_name="last day to cancel")),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                (
                    "agreement",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="order",
                        to="grid.agreement",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="letters.letter",
                        verbose_name="confirmation",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="letters.terms",
                        verbose_name="terms",
                    ),
                ),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                        verbose_name="user",
                    ),
                ),
            ],
            options={
                "verbose_name": "order",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="cancellation",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="7f65a32d4a4c8d4c0900c76e76237094f95e9cb7",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_aa522",
                    table="norgespris_cancellation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="elhubcontract",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="3aaffbb4bc0101867c172b4ddb811953e3eeeef3",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_035f0",
                    table="norgespris_elhubcontract",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="elhubmessage",
            index=models.Index(
                condition=models.Q(("state__in", ["waiting", "to_print", "failed"])),
                fields=["state", "id"],
                name="elhubmessage_unsent",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="order",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{name}'::text[],\n                    to_jsonb(NEW) - '{name}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="949da4448249478c71891bccea1efdd4c57ac2a2",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_a3c84",
                    table="norgespris_order",
                    when="AFTER",
                ),
            ),
        ),
    ]
