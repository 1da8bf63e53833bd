from decimal import Decimal

import django.contrib.postgres.constraints
import django.core.validators
import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models

import tariffs.core.fields
import tariffs.core.models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("cases", "0001_initial"),
        ("customers", "0001_initial"),
        ("fibre_prices", "0001_initial"),
        ("letters", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="FibreRequest",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "years",
                    models.PositiveSmallIntegerField(
                        choices=[(2, "2"), (5, "5"), (10, "10")], verbose_name="binding, years"
                    ),
                ),
                ("wanted_date", models.DateField(verbose_name="wanted from")),
                (
                    "case",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fibre_request",
                        to="cases.case",
                    ),
                ),
            ],
            options={
                "verbose_name": "fibre request",
                "verbose_name_plural": "fibre requests",
            },
        ),
        migrations.CreateModel(
            name="Lease",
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
                ("delivered", models.BooleanField(default=False, verbose_name="delivered")),
                (
                    "measured_metres",
                    models.PositiveIntegerField(null=True, verbose_name="measured length, m"),
                ),
                (
                    "attenuation_db",
                    models.DecimalField(
                        decimal_places=2, max_digits=6, null=True, verbose_name="attenuation, dB"
                    ),
                ),
                ("report", models.CharField(blank=True, max_length=100)),
                ("monthly", models.BooleanField(default=False, verbose_name="invoiced monthly")),
                ("in_advance", models.BooleanField(default=False, verbose_name="paid in advance")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="leases",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                ("letters", models.ManyToManyField(related_name="+", to="letters.letter")),
            ],
            options={
                "verbose_name": "fibre lease",
                "verbose_name_plural": "fibre leases",
                "abstract": False,
            },
        ),
        migrations.CreateModel(
            name="Binding",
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
                ("years", models.PositiveSmallIntegerField(verbose_name="binding, years")),
                (
                    "annual_rent",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, max_digits=14, verbose_name="rent a year"
                    ),
                ),
                ("priced_date", models.DateField()),
                (
                    "lease",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="bindings",
                        to="fibre.lease",
                    ),
                ),
            ],
            options={
                "verbose_name": "binding",
                "verbose_name_plural": "bindings",
                "ordering": ["start_date"],
            },
        ),
        migrations.CreateModel(
            name="Offer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField()),
                ("valid_through", models.DateField()),
                ("years", models.PositiveSmallIntegerField()),
                ("planned_date", models.DateField()),
                ("security", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("in_advance", models.BooleanField()),
                ("notice_months", models.PositiveSmallIntegerField()),
                ("indexed", models.BooleanField()),
                ("withdrawn", models.BooleanField(default=False)),
                ("accepted_at", models.DateTimeField(null=True)),
                (
                    "accepted_by",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        null=True, on_delete=django.db.models.deletion.PROTECT, to="letters.letter"
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="offers",
                        to="fibre.fibrerequest",
                    ),
                ),
                (
                    "terms",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="letters.terms"
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="OfferLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=300)),
                ("pairs", models.PositiveSmallIntegerField()),
                ("metres", models.PositiveIntegerField()),
                ("oslo", models.BooleanField()),
                ("annual_rent", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("establishment", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "offer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="fibre.offer",
                    ),
                ),
            ],
            options={
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="lease",
            name="line",
            field=models.OneToOneField(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="lease",
                to="fibre.offerline",
            ),
        ),
        migrations.CreateModel(
            name="Reservation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("pairs", models.PositiveIntegerField()),
                (
                    "lease",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="reservations",
                        to="fibre.lease",
                    ),
                ),
                (
                    "segment",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="reservations",
                        to="fibre_prices.segment",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Security",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "amount",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, max_digits=14, verbose_name="amount"
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("required", "Required"),
                            ("held", "Held"),
                            ("released", "Released"),
                            ("drawn", "Drawn on"),
                        ],
                        default="required",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "reference",
                    models.CharField(blank=True, max_length=100, verbose_name="reference"),
                ),
                (
                    "drawn",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, default=Decimal("0"), max_digits=14, verbose_name="drawn"
                    ),
                ),
                ("bankruptcy_date", models.DateField(null=True, verbose_name="bankruptcy opened")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "offer",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="pledge",
                        to="fibre.offer",
                    ),
                ),
            ],
            options={
                "verbose_name": "security",
                "verbose_name_plural": "securities",
            },
        ),
        migrations.CreateModel(
            name="Stretch",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "pairs",
                    models.PositiveSmallIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="pairs",
                    ),
                ),
                (
                    "metres",
                    models.PositiveIntegerField(
                        validators=[django.core.validators.MinValueValidator(1)],
                        verbose_name="metres",
                    ),
                ),
                ("oslo", models.BooleanField(verbose_name="both ends in the Oslo area")),
                (
                    "end",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fibre_prices.station",
                    ),
                ),
                (
                    "request",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="stretches",
                        to="fibre.fibrerequest",
                    ),
                ),
                (
                    "start",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fibre_prices.station",
                    ),
                ),
                (
                    "via",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="+",
                        to="fibre_prices.station",
                    ),
                ),
            ],
            options={
                "verbose_name": "stretch",
                "verbose_name_plural": "stretches",
                "ordering": ["pk"],
            },
        ),
        migrations.AddField(
            model_name="offerline",
            name="stretch",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT, to="fibre.stretch"
            ),
        ),
        migrations.CreateModel(
            name="Default",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("date", models.DateField(verbose_name="notice sent")),
                ("blocked_date", models.DateField(null=True, verbose_name="blocked")),
                ("lifted_date", models.DateField(null=True, verbose_name="lifted")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="fibre_defaults",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "letter",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="letters.letter",
                        verbose_name="letter",
                    ),
                ),
            ],
            options={
                "verbose_name": "notice of default",
                "verbose_name_plural": "notices of default",
                "constraints": [
                    models.UniqueConstraint(
                        condition=models.Q(("lifted_date", None)),
                        fields=("customer",),
                        name="one_open_default",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="default",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="59508bd60195c8c7424d73ac48fdbd2ef16b9420",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_f2e01",
                    table="fibre_default",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="fibrerequest",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="22bbd909bdc3fd50bfdbff6ead9e3c93f2e20546",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_d0ed4",
                    table="fibre_fibrerequest",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="binding",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="fibre_binding_dates",
            ),
        ),
        migrations.AddConstraint(
            model_name="binding",
            constraint=django.contrib.postgres.constraints.ExclusionConstraint(
                expressions=[
                    ("lease", "="),
                    (tariffs.core.models.DateRange("start_date", "stop_date"), "&&"),
                ],
                name="one_binding",
                violation_error_message="This period overlaps another. End the other one first.",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="binding",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="fa1658ec2f24cd883a26088a1bdfccf4e68ff9a4",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_66016",
                    table="fibre_binding",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="binding",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="9322335142745fd2660a80197f36d4619fd61436",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_cbd94",
                    table="fibre_binding",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="binding",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="fa0e85a39629f52fcf0b2e7285246de9f2867d75",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_ac5e7",
                    table="fibre_binding",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="binding",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (OLD.lease_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL)) - multirange(daterange(NEW.start_date, NULL))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (NEW.lease_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL)) - multirange(daterange(OLD.start_date, NULL))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (OLD.lease_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, NULL))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (NEW.lease_id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NULL))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="fef1ce9797dd3acb4174d23a0343a499036f47f0",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_dc52c",
                    table="fibre_binding",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offer",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{letter_id,withdrawn,accepted_at,accepted_by_id}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{letter_id,withdrawn,accepted_at,accepted_by_id}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="e5b543c689e6e6ff1b1f5bc4c7d8aae15e6f39b8",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_14d7d",
                    table="fibre_offer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offer",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="8ebf05995052f040d060135c328293f92c1afdd2",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_251af",
                    table="fibre_offer",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offer",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="72b6e16e1076102c22cbe71c02d9b2663abb1255",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_eacef",
                    table="fibre_offer",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="lease",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("stop_date__gt", models.F("start_date")), ("stop_date", None), _connector="OR"
                ),
                name="fibre_lease_dates",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lease",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="2336158a31f3cddfdc9fbd9edd8190cc11ae9c25",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_62e1a",
                    table="fibre_lease",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="lease",
            trigger=pgtrigger.compiler.Trigger(
                name="notes_change",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            \n            IF TG_OP = 'UPDATE' AND NOT to_jsonb(OLD) - '{start_date,stop_date}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{start_date,stop_date}'::text[] THEN\n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (OLD.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date)) - multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n        \n                \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (NEW.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date)) - multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n        \n                RETURN NULL;\n            END IF;\n        \n            IF TG_OP <> 'INSERT' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (OLD.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(OLD.start_date, OLD.stop_date))) AS days;\n         END IF;\n            IF TG_OP <> 'DELETE' THEN \n            INSERT INTO core_change (topic, key, start_date, stop_date)\n            SELECT 'lease', (NEW.id)::text, lower(days), upper(days)\n            FROM unnest(multirange(daterange(NEW.start_date, NEW.stop_date))) AS days;\n         END IF;\n            RETURN NULL;\n        ",
                    hash="a978a850ddbcb3f0f8d3995b5926faf16085faac",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_notes_change_12924",
                    table="fibre_lease",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="security",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="25671bdef7b0245591b8282d453d5aa6e5f1d629",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_b09e9",
                    table="fibre_security",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="stretch",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="1312c5206819827b597faa6b8bcdfc53fa9450f0",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_1e94e",
                    table="fibre_stretch",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offerline",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="b8b3a2bc19a082dfe0e1e6ddaa4e5675dfcf6c85",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_93241",
                    table="fibre_offerline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="offerline",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="88e079e9d39e52b6711e6a1a5cbfefbdbcecacfd",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_21c26",
                    table="fibre_offerline",
                    when="BEFORE",
                ),
            ),
        ),
    ]
