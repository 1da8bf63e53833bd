from decimal import Decimal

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
    ]

    operations = [
        migrations.CreateModel(
            name="Entry",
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
                            ("invoice", "Invoice"),
                            ("credit_note", "Credit note"),
                            ("payment", "Payment"),
                            ("reversal", "Payment reversed"),
                            ("payout", "Payout"),
                            ("fees", "Interest and fees"),
                            ("write_off", "Written off"),
                            ("transfer", "Transfer"),
                        ],
                        max_length=12,
                        verbose_name="kind",
                    ),
                ),
                ("date", models.DateField(verbose_name="date")),
                (
                    "reference",
                    models.CharField(blank=True, max_length=60, verbose_name="reference"),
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
                "verbose_name": "ledger entry",
                "verbose_name_plural": "ledger",
            },
        ),
        migrations.CreateModel(
            name="Item",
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
                            ("charges", "Charges"),
                            ("norgespris", "Norgespris"),
                            ("support", "Strømstøtte"),
                            ("fees", "Interest and fees"),
                            ("payment", "Payment"),
                        ],
                        max_length=10,
                    ),
                ),
                ("due_date", models.DateField()),
                ("amount", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("remaining", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT, to="customers.customer"
                    ),
                ),
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="items",
                        to="ledger.entry",
                    ),
                ),
                (
                    "seller",
                    models.ForeignKey(
                        db_index=False,
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.seller",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Allocation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("amount", tariffs.core.fields.MoneyField(decimal_places=2, max_digits=14)),
                ("date", models.DateField()),
                (
                    "credit",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations_out",
                        to="ledger.item",
                    ),
                ),
                (
                    "debt",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="allocations_in",
                        to="ledger.item",
                    ),
                ),
            ],
        ),
        migrations.CreateModel(
            name="Posting",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "account",
                    models.PositiveSmallIntegerField(
                        choices=[
                            (1500, "Customer receivables"),
                            (1560, "Grid rent that the supplier collects"),
                            (1570, "Norgespris, to settle with RME"),
                            (1571, "Strømstøtte, to settle with RME"),
                            (1920, "Bank"),
                            (2460, "Grid rent collected for grid companies"),
                            (2700, "Output VAT"),
                            (2760, "Electricity tax owed"),
                            (2761, "Enova levy owed"),
                            (2990, "Payments not yet placed"),
                            (3000, "Sales"),
                            (3900, "Reminder fees and compensation"),
                            (7830, "Losses on receivables"),
                            (8050, "Interest on late payment"),
                        ],
                        verbose_name="account",
                    ),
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
                (
                    "entry",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        related_name="postings",
                        to="ledger.entry",
                    ),
                ),
            ],
            options={
                "verbose_name": "posting",
                "verbose_name_plural": "postings",
            },
        ),
        migrations.AddIndex(
            model_name="entry",
            index=models.Index(fields=["seller", "date"], name="entries_by_date"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="dcdcb156b21417909df469585055ca1a97a4326a",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_943ca",
                    table="ledger_entry",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="entry",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="986000015133f8e3404a576629eff641c69e6ffc",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_f88aa",
                    table="ledger_entry",
                    when="BEFORE",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="item",
            index=models.Index(
                condition=models.Q(("remaining", 0), _negated=True),
                fields=["seller", "due_date"],
                name="open_items",
            ),
        ),
        migrations.AddConstraint(
            model_name="item",
            constraint=models.CheckConstraint(
                condition=models.Q(
                    ("remaining__range", (Decimal("0"), models.F("amount"))),
                    ("remaining__range", (models.F("amount"), Decimal("0"))),
                    _connector="OR",
                ),
                name="item_not_overallocated",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="item",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR to_jsonb(OLD) - '{remaining}'::text[] IS DISTINCT FROM to_jsonb(NEW) - '{remaining}'::text[] THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="8140c28194de5921ffb354cc0566b97a14c83850",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_3b484",
                    table="ledger_item",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="item",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="9be3a6963446600af9b54d8a4f6d07de3ac25754",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_44b17",
                    table="ledger_item",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="item",
            trigger=pgtrigger.compiler.Trigger(
                name="moved_by_allocations",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n                    IF pg_trigger_depth() < 2 THEN\n                        RAISE EXCEPTION 'Only an allocation changes what remains of an item.' USING ERRCODE = 'integrity_constraint_violation';\n                    END IF;\n                    RETURN NEW;\n                ",
                    hash="01af8ab07cc26df855e5356052a9dcebf9e177dd",
                    operation="UPDATE",
                    pgid="pgtrigger_moved_by_allocations_917ea",
                    table="ledger_item",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allocation",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="9d0daf99c72950090d8d8f38aa9fdaf447c534ba",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_5dfdc",
                    table="ledger_allocation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allocation",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="251916cf2753ff259c27300f74f58b892476dc9f",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_7037b",
                    table="ledger_allocation",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="allocation",
            trigger=pgtrigger.compiler.Trigger(
                name="allocates",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    declare="DECLARE debt ledger_item; credit ledger_item;",
                    func="\n                    UPDATE ledger_item SET remaining = remaining - NEW.amount\n                    WHERE id = NEW.debt_id RETURNING * INTO STRICT debt;\n                    UPDATE ledger_item SET remaining = remaining + NEW.amount\n                    WHERE id = NEW.credit_id RETURNING * INTO STRICT credit;\n                    IF debt.amount <= 0 OR credit.amount >= 0\n                        OR (debt.seller_id, debt.customer_id)\n                            <> (credit.seller_id, credit.customer_id)\n                    THEN\n                        RAISE EXCEPTION 'Set-off needs a debt and a credit of one customer and seller.' USING ERRCODE = 'integrity_constraint_violation';\n                    END IF;\n                    IF credit.kind IN ('norgespris', 'support') AND debt.kind <> credit.kind\n                        AND debt.entry_id < credit.entry_id\n                    THEN\n                        RAISE EXCEPTION 'A scheme credit is never set against earlier grid rent.' USING ERRCODE = 'integrity_constraint_violation';\n                    END IF;\n                    RETURN NULL;\n                ",
                    hash="28260646f7f33f10636ef922f38da4d2162297cd",
                    operation="INSERT",
                    pgid="pgtrigger_allocates_4a07b",
                    table="ledger_allocation",
                    when="AFTER",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="posting",
            trigger=pgtrigger.compiler.Trigger(
                name="permanent",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="IF TG_OP = 'DELETE' OR true THEN RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation'; END IF; RETURN NEW;",
                    hash="2d4503cc53a723ee181e526a4d2a3d0210faef13",
                    operation="UPDATE OR DELETE",
                    pgid="pgtrigger_permanent_0c001",
                    table="ledger_posting",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="posting",
            trigger=pgtrigger.compiler.Trigger(
                name="not_truncated",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="RAISE EXCEPTION 'These rows are permanent.' USING ERRCODE = 'integrity_constraint_violation';",
                    hash="e1b28247092722f014f5654652d1b10b0a984563",
                    level="STATEMENT",
                    operation="TRUNCATE",
                    pgid="pgtrigger_not_truncated_52ce3",
                    table="ledger_posting",
                    when="BEFORE",
                ),
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="posting",
            trigger=pgtrigger.compiler.Trigger(
                name="balances",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    constraint="CONSTRAINT",
                    func="\n                    IF (SELECT sum(amount) FROM ledger_posting WHERE entry_id = NEW.entry_id) <> 0\n                    THEN RAISE EXCEPTION 'A ledger entry must balance.' USING ERRCODE = 'integrity_constraint_violation'; END IF;\n                    RETURN NULL;\n                ",
                    hash="df52c1370d2c5be6a7f2b0c5d427fbaee382ad8f",
                    operation="INSERT",
                    pgid="pgtrigger_balances_40f9c",
                    table="ledger_posting",
                    timing="DEFERRABLE INITIALLY DEFERRED",
                    when="AFTER",
                ),
            ),
        ),
    ]
