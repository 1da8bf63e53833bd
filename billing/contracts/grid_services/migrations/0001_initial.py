import django.contrib.postgres.constraints
import django.contrib.postgres.fields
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
        ("customers", "0001_initial"),
        ("grid", "0001_initial"),
        ("grid_tariffs", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Misplaced",
            fields=[],
            options={
                "verbose_name": "site on the wrong tariff",
                "verbose_name_plural": "sites on the wrong tariff",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("grid.gridcontract",),
        ),
        migrations.CreateModel(
            name="TariffDraft",
            fields=[],
            options={
                "verbose_name": "draft tariff",
                "verbose_name_plural": "next year's tariffs",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("grid_tariffs.tariffversion",),
        ),
        migrations.CreateModel(
            name="FlexibleAgreement",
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
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="flexible",
                        to="grid.gridcontract",
                        verbose_name="grid contract",
                    ),
                ),
                (
                    "ordinary_tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid_tariffs.tariff",
                        verbose_name="ordinary tariff",
                    ),
                ),
                (
                    "tariff",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="grid_tariffs.tariff",
                        verbose_name="flexible tariff",
                    ),
                ),
            ],
            options={
                "verbose_name": "flexible-load agreement",
                "verbose_name_plural": "flexible-load agreements",
            },
        ),
        migrations.CreateModel(
            name="Disconnection",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("started_at", models.DateTimeField(verbose_name="disconnected")),
                ("ended_at", models.DateTimeField(null=True, verbose_name="reconnected")),
                (
                    "asked_back",
                    models.BooleanField(
                        default=False, verbose_name="the customer asked for power back"
                    ),
                ),
                ("used_wh", models.BigIntegerField(default=0)),
                ("flagged", models.BooleanField(default=False, verbose_name="use to look into")),
                (
                    "agreement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="disconnections",
                        to="grid_services.flexibleagreement",
                        verbose_name="site",
                    ),
                ),
            ],
            options={
                "verbose_name": "disconnection",
                "verbose_name_plural": "disconnections",
            },
        ),
        migrations.CreateModel(
            name="Contact",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("phone", models.CharField(max_length=20, verbose_name="phone")),
                (
                    "agreement",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="contacts",
                        to="grid_services.flexibleagreement",
                    ),
                ),
            ],
            options={
                "verbose_name": "contact",
                "verbose_name_plural": "contacts",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="Sms",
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
                ("phone", models.CharField(max_length=20, verbose_name="phone")),
                ("text", models.TextField(verbose_name="text")),
                (
                    "disconnection",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="messages",
                        to="grid_services.disconnection",
                    ),
                ),
            ],
            options={
                "verbose_name": "SMS",
                "verbose_name_plural": "SMS",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Study",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("last_month", models.DateField()),
                (
                    "waiting",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
                (
                    "draft",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="study",
                        to="grid_tariffs.tariffversion",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Effect",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("months", models.PositiveSmallIntegerField()),
                ("before", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("after", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "contract",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="+",
                        to="grid.gridcontract",
                    ),
                ),
                (
                    "study",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="effects",
                        to="grid_services.study",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="TemporarySupply",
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
                ("address", models.CharField(max_length=300, verbose_name="site address")),
                (
                    "municipality",
                    models.CharField(max_length=4, verbose_name="municipality number"),
                ),
                (
                    "use",
                    models.CharField(
                        choices=[
                            ("household", "Household"),
                            ("holiday_home", "Holiday home"),
                            ("housing_company", "Housing company"),
                            ("farm_grid", "Farm grid"),
                            ("business", "Business"),
                        ],
                        max_length=20,
                        verbose_name="use",
                    ),
                ),
                ("amperes", models.PositiveIntegerField(verbose_name="main fuse, A")),
                ("cabinet", models.BooleanField(verbose_name="rents a cabinet")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="temporary_supplies",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "temporary supply",
                "verbose_name_plural": "temporary supplies",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Closure",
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
                    "for_debt",
                    models.BooleanField(default=False, verbose_name="for unpaid grid rent"),
                ),
                (
                    "contract",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="closure",
                        to="grid.gridcontract",
                        verbose_name="grid contract",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="closures",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
            ],
            options={
                "verbose_name": "closed site",
                "verbose_name_plural": "closed sites",
                "abstract": False,
                "constraints": [
                    models.CheckConstraint(
                        condition=models.Q(
                            ("stop_date__gt", models.F("start_date")),
                            ("stop_date", None),
                            _connector="OR",
                        ),
                        name="grid_services_closure_dates",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="closure",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="a89ac0dff194262c62599f06cece78b2d5e5b752",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_9e5dc",
                    table="grid_services_closure",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="flexibleagreement",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="grid_services_flexibleagreement_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="flexibleagreement",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("contract", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_flexible",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="flexibleagreement",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="e7b8048077c04c8f0041b72d0d4e306b3e5f4502",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_6ee69",
                    table="grid_services_flexibleagreement",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="disconnection",
            constraint=models.UniqueConstraint(
                condition=models.Q(("ended_at", None)),
                fields=("agreement",),
                name="disconnected_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="disconnection",
            constraint=models.CheckConstraint(
                condition=models.Q(("ended_at__gte", models.F("started_at"))),
                name="reconnected_after",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="disconnection",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="fe806bce9da0c9dd394896a69018e88ee60ad0c9",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_b5f93",
                    table="grid_services_disconnection",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="contact",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{name,phone}'::text[],\n                    to_jsonb(NEW) - '{name,phone}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="0c6823afe0d9b7b296e983bab46d13120c5ec008",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_9986d",
                    table="grid_services_contact",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="sms",
            index=models.Index(
                condition=models.Q(("state__in", ["waiting", "to_print", "failed"])),
                fields=["state", "id"],
                name="sms_unsent",
            ),
        ),
        migrations.AddConstraint(
            model_name="temporarysupply",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="grid_services_temporarysupply_dates",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="temporarysupply",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="8022af4b7585bab9834d07bb6d6545b34bc8247a",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_d4dfb",
                    table="grid_services_temporarysupply",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="temporarysupply",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'temporary', (OLD.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'temporary', (NEW.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'temporary', (OLD.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'temporary', (NEW.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="2dcabd266abba11d2abd0b00586586dfab88a7b8",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_de564",
                    table="grid_services_temporarysupply",
                    when="AFTER",
                ),
            ),
        ),
    ]
