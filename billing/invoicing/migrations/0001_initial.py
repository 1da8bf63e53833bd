import django.db.models.deletion
import pgtrigger.compiler
import pgtrigger.migrations
from django.db import migrations, models

import tariffs.core.fields


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("customers", "0001_initial"),
        ("ledger", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Invoice",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("number", models.PositiveIntegerField(verbose_name="number")),
                ("kid", models.CharField(max_length=25, unique=True, verbose_name="KID")),
                ("contract_kind", models.CharField(max_length=20)),
                ("contract_id", models.BigIntegerField()),
                ("place", models.CharField(max_length=300, verbose_name="concerns")),
                ("meter_id", models.CharField(blank=True, max_length=18, verbose_name="meter ID")),
                ("month", models.DateField(verbose_name="month")),
                ("start_date", models.DateField()),
                ("stop_date", models.DateField()),
                ("date", models.DateField(verbose_name="invoice date")),
                ("due_date", models.DateField(verbose_name="due date")),
                ("language", models.CharField(max_length=2)),
                ("consumer", models.BooleanField()),
                ("seller_copy", models.JSONField()),
                ("buyer_copy", models.JSONField()),
                ("details", models.JSONField()),
                ("line_count", models.IntegerField()),
                (
                    "vat",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, max_digits=14, verbose_name="VAT"
                    ),
                ),
                (
                    "total",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, max_digits=14, verbose_name="total"
                    ),
                ),
                ("set_off", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "credits",
                    models.OneToOneField(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="credit_note",
                        to="invoicing.invoice",
                        verbose_name="credits",
                    ),
                ),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoices",
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "entry",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="invoice",
                        to="ledger.entry",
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
                "verbose_name": "invoice",
                "verbose_name_plural": "invoices",
            },
        ),
        migrations.CreateModel(
            name="Release",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("contract_kind", models.CharField(max_length=20)),
                ("contract_id", models.BigIntegerField(db_index=True)),
                ("key", models.CharField(max_length=80)),
            ],
        ),
        migrations.CreateModel(
            name="Series",
            fields=[
                (
                    "seller",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="customers.seller",
                    ),
                ),
                ("last_number", models.PositiveIntegerField(default=0)),
            ],
        ),
        migrations.CreateModel(
            name="Document",
            fields=[
                (
                    "invoice",
                    models.OneToOneField(
                        on_delete=django.db.models.deletion.PROTECT,
                        primary_key=True,
                        serialize=False,
                        to="invoicing.invoice",
                    ),
                ),
                ("path", models.CharField(blank=True, max_length=200)),
                ("sha256", models.CharField(blank=True, max_length=64)),
                ("retry_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Claim",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("contract_kind", models.CharField(max_length=20)),
                ("contract_id", models.BigIntegerField()),
                ("month", models.DateField(null=True)),
                ("key", models.CharField(blank=True, max_length=80)),
                ("facts", models.JSONField(null=True)),
                ("released", models.BooleanField(default=False)),
                ("stale", models.BooleanField(default=False)),
                (
                    "invoice",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="claims",
                        to="invoicing.invoice",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Charge",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("contract_kind", models.CharField(max_length=20)),
                ("contract_id", models.BigIntegerField()),
                ("date", models.DateField(verbose_name="date")),
                ("code", models.CharField(max_length=30, verbose_name="code")),
                ("text", models.CharField(max_length=200, verbose_name="text")),
                (
                    "quantity",
                    models.DecimalField(decimal_places=6, max_digits=18, verbose_name="quantity"),
                ),
                ("unit", models.CharField(default="each", max_length=10)),
                (
                    "unit_price",
                    models.DecimalField(decimal_places=8, max_digits=20, verbose_name="price"),
                ),
                (
                    "amount",
                    tariffs.core.fields.MoneyField(
                        decimal_places=2, max_digits=14, verbose_name="amount"
                    ),
                ),
                (
                    "vat_percent",
                    models.DecimalField(
                        decimal_places=2, max_digits=5, null=True, verbose_name="VAT rate"
                    ),
                ),
                ("withdrawn", models.BooleanField(default=False, verbose_name="withdrawn")),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.seller",
                        verbose_name="seller",
                    ),
                ),
                (
                    "invoice",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="charges",
                        to="invoicing.invoice",
                        verbose_name="invoice",
                    ),
                ),
            ],
            options={
                "verbose_name": "one-off charge",
                "verbose_name_plural": "one-off charges",
            },
        ),
        migrations.CreateModel(
            name="InvoiceLine",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("position", models.PositiveSmallIntegerField()),
                ("code", models.CharField(max_length=30)),
                ("text", models.CharField(max_length=300)),
                ("quantity", models.DecimalField(decimal_places=6, max_digits=18)),
                ("unit", models.CharField(max_length=10)),
                ("unit_price", models.DecimalField(decimal_places=8, max_digits=20)),
                ("amount", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("vat_percent", models.DecimalField(decimal_places=2, max_digits=5, null=True)),
                ("month", models.DateField(null=True)),
                ("is_correction", models.BooleanField(default=False)),
                ("basis", models.JSONField(null=True)),
                (
                    "invoice",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="lines",
                        to="invoicing.invoice",
                    ),
                ),
            ],
            options={
                "ordering": ["position"],
            },
        ),
        migrations.CreateModel(
            name="LateCorrection",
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
                        decimal_places=2,
                        help_text="Positive when the customer would pay.",
                        max_digits=14,
                        verbose_name="amount",
                    ),
                ),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("open", "To decide"),
                            ("approved", "To be corrected"),
                            ("waived", "Not corrected"),
                        ],
                        default="open",
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                (
                    "claim",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="late_corrections",
                        to="invoicing.claim",
                    ),
                ),
            ],
            options={
                "verbose_name": "late correction",
                "verbose_name_plural": "late corrections",
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="release",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="1b72c918a547c58e2bf1afca0d16750712ed1ce2",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_071b4",
                    table="invoicing_release",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="document",
            index=models.Index(
                condition=models.Q(("path", "")), fields=["invoice"], name="pdfs_to_make"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="document",
            trigger=pgtrigger.compiler.Trigger(
                name="stored_once",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF TG_OP = 'DELETE' OR OLD.path <> '' THEN\n                        RAISE EXCEPTION 'A stored document is permanent.' USING ERRCODE = 'integrity_constraint_violation';\n                    END IF;\n                    RETURN NEW;\n                ",
                    hash="34ad3e316945124ee1195e798afb19d3dde19981",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_stored_once_16cc6",
                    table="invoicing_document",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(
                fields=["contract_id", "contract_kind"], name="invoices_by_contract"
            ),
        ),
        migrations.AddIndex(
            model_name="invoice",
            index=models.Index(fields=["month", "seller"], name="invoices_by_month"),
        ),
        migrations.AddConstraint(
            model_name="invoice",
            constraint=models.UniqueConstraint(fields=("number", "seller"), name="number_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoice",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="9a19fd4e9e46e13ee7b42b511bae862c0b620a47",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_96d8f",
                    table="invoicing_invoice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoice",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="4d72e7dfa18a5e7b96b1a2b239f39ca949df5f8a",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_3d22c",
                    table="invoicing_invoice",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoice",
            trigger=pgtrigger.compiler.Trigger(
                name="whole_and_in_series",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    constraint="CONSTRAINT",
                    func="\n                    \n        IF EXISTS (\n            SELECT FROM invoicing_invoice AS invoice WHERE id = NEW.id\n            AND (total - vat, line_count) IS DISTINCT FROM (\n                SELECT (coalesce(sum(amount), 0)::numeric, count(*)::integer)\n                FROM invoicing_invoiceline WHERE invoice_id = invoice.id\n            )\n        ) THEN RAISE EXCEPTION 'The lines of an invoice must add up to it.' USING ERRCODE = 'integrity_constraint_violation'; END IF;\n    \n                    IF NEW.number <> 1 AND NOT EXISTS (\n                        SELECT FROM invoicing_invoice\n                        WHERE seller_id = NEW.seller_id AND number = NEW.number - 1\n                    ) THEN RAISE EXCEPTION 'Invoice numbers must have no gap.' USING ERRCODE = 'integrity_constraint_violation'; END IF;\n                    RETURN NULL;\n                ",
                    hash="2ab3f318ab5b947248a5ea124c35d63b719f7819",
                    operation="INSERT",
                    pgid="pgtrigger_whole_and_in_series_c29bb",
                    table="invoicing_invoice",
                    timing="DEFERRABLE INITIALLY DEFERRED",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="claim",
            index=models.Index(fields=["month"], name="claims_by_month"),
        ),
        migrations.AddIndex(
            model_name="claim",
            index=models.Index(
                condition=models.Q(("stale", True)), fields=["contract_id"], name="stale_claims"
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.UniqueConstraint(
                condition=models.Q(("month__isnull", False), ("released", False)),
                fields=("contract_id", "contract_kind", "month"),
                name="month_billed_once",
            ),
        ),
        migrations.AddConstraint(
            model_name="claim",
            constraint=models.UniqueConstraint(
                condition=models.Q(("month", None), ("released", False)),
                fields=("key",),
                name="charge_billed_once",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="claim",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{released,stale}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{released,stale}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="aca13e9556bc3aaae03e84a687dc04290e33ae65",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_22ce5",
                    table="invoicing_claim",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="claim",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="05dd35e67615bd6ff22c283bfe60bc6025ce63a8",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_c64e5",
                    table="invoicing_claim",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="claim",
            trigger=pgtrigger.compiler.Trigger(
                name="released_by_credit_note",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF NEW.released <> EXISTS (\n                        SELECT FROM invoicing_invoice WHERE credits_id = NEW.invoice_id\n                    ) THEN RAISE EXCEPTION 'Only a credit note releases a claim.' USING ERRCODE = 'integrity_constraint_violation'; END IF;\n                    RETURN NEW;\n                ",
                    hash="cadf81d26a1d85feb8551e9b9f77ee04a4c59562",
                    operation='UPDATE OF "released"',
                    pgid="pgtrigger_released_by_credit_note_1dcec",
                    table="invoicing_claim",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="charge",
            index=models.Index(fields=["contract_id", "contract_kind"], name="charges_by_contract"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="charge",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{invoice_id,withdrawn}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{invoice_id,withdrawn}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="570e1f875fea2d16205aae4cc3446d295f4ae171",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_1998f",
                    table="invoicing_charge",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="charge",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="3b1f4396ad38eebade14674eee2eb24bc85aba7b",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_f46e8",
                    table="invoicing_charge",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="charge",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="7ab948e6b72f56c5aadfa2194b4c4171f544bb18",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_712f1",
                    table="invoicing_charge",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="invoiceline",
            index=models.Index(
                condition=models.Q(("is_correction", True)), fields=["month"], name="corrections"
            ),
        ),
        migrations.AddConstraint(
            model_name="invoiceline",
            constraint=models.UniqueConstraint(fields=("invoice", "position"), name="line_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoiceline",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="174711f5abba890d8925e181bf9b5fef56e2686e",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_bfd4c",
                    table="invoicing_invoiceline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoiceline",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="68a0d5b728d52b175b1a412ab24c352cd2c536c4",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_d2228",
                    table="invoicing_invoiceline",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invoiceline",
            trigger=pgtrigger.compiler.Trigger(
                name="within_count",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF EXISTS (\n                        SELECT FROM added WHERE position NOT BETWEEN 1 AND (\n                            SELECT line_count FROM invoicing_invoice WHERE id = added.invoice_id\n                        )\n                    ) THEN RAISE EXCEPTION 'No line can be added to an issued invoice.' USING ERRCODE = 'integrity_constraint_violation'; END IF;\n                    RETURN NULL;\n                ",
                    hash="79167da3d62fd13aa32b06686f57b302a555e510",
                    level="STATEMENT",
                    operation="INSERT",
                    pgid="pgtrigger_within_count_0a22b",
                    referencing="REFERENCING NEW TABLE AS added ",
                    table="invoicing_invoiceline",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="latecorrection",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="eee0bf03f3fc6f52ca765fc574bf28e1cab193c1",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_ed27d",
                    table="invoicing_latecorrection",
                    when="AFTER",
                ),
            ),
        ),
    ]
