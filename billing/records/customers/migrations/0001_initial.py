import django.contrib.postgres.indexes
import django.core.validators
import django.db.models.deletion
import django.db.models.functions.text
import pgtrigger.compiler
import pgtrigger.migrations
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Customer",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.CharField(max_length=200, verbose_name="address")),
                ("postcode", models.CharField(max_length=4, verbose_name="postcode")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=20, verbose_name="phone")),
                (
                    "org_number",
                    models.CharField(blank=True, max_length=9, verbose_name="organisation number"),
                ),
                (
                    "bank_account",
                    models.CharField(blank=True, max_length=11, verbose_name="account number"),
                ),
                (
                    "number",
                    models.CharField(max_length=30, unique=True, verbose_name="customer number"),
                ),
                (
                    "language",
                    models.CharField(
                        choices=[("nb", "Norsk"), ("en", "English")],
                        default="nb",
                        max_length=2,
                        verbose_name="language",
                    ),
                ),
                (
                    "delivery",
                    models.CharField(
                        blank=True,
                        choices=[("email", "By e-mail"), ("ehf", "As EHF"), ("post", "By post")],
                        help_text="If not chosen: EHF to a business, else e-mail, else post.",
                        max_length=10,
                        verbose_name="invoices are sent",
                    ),
                ),
                (
                    "reference",
                    models.CharField(blank=True, max_length=60, verbose_name="buyer's reference"),
                ),
                ("national_id_encrypted", models.TextField(blank=True, editable=False)),
                (
                    "national_id_hash",
                    models.CharField(blank=True, db_index=True, editable=False, max_length=64),
                ),
            ],
            options={
                "verbose_name": "customer",
                "verbose_name_plural": "customers",
            },
        ),
        migrations.CreateModel(
            name="Invitation",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "level",
                    models.CharField(
                        choices=[
                            ("viewer", "Can view"),
                            ("manager", "Can manage"),
                            ("signatory", "Can sign for the company"),
                        ],
                        max_length=10,
                        verbose_name="access",
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("staff", "From us"),
                            ("eid", "By electronic ID"),
                            ("shared", "Shared by the customer"),
                        ],
                        max_length=10,
                    ),
                ),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("code_hash", models.CharField(max_length=64, unique=True)),
                ("expires_at", models.DateTimeField(verbose_name="expires")),
                ("used_at", models.DateTimeField(null=True)),
            ],
        ),
        migrations.CreateModel(
            name="Membership",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "source",
                    models.CharField(
                        choices=[
                            ("staff", "From us"),
                            ("eid", "By electronic ID"),
                            ("shared", "Shared by the customer"),
                        ],
                        default="staff",
                        max_length=10,
                        verbose_name="given",
                    ),
                ),
                (
                    "level",
                    models.CharField(
                        choices=[
                            ("viewer", "Can view"),
                            ("manager", "Can manage"),
                            ("signatory", "Can sign for the company"),
                        ],
                        max_length=10,
                        verbose_name="access",
                    ),
                ),
            ],
            options={
                "verbose_name": "portal access",
                "verbose_name_plural": "portal access",
            },
        ),
        migrations.CreateModel(
            name="Seller",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=200, verbose_name="name")),
                ("address", models.CharField(max_length=200, verbose_name="address")),
                ("postcode", models.CharField(max_length=4, verbose_name="postcode")),
                ("city", models.CharField(max_length=80, verbose_name="city")),
                ("email", models.EmailField(blank=True, max_length=254, verbose_name="e-mail")),
                ("phone", models.CharField(blank=True, max_length=20, verbose_name="phone")),
                (
                    "service",
                    models.CharField(
                        choices=[
                            ("grid", "Grid"),
                            ("supply", "Power supply"),
                            ("fibre", "Dark fibre"),
                        ],
                        max_length=10,
                        unique=True,
                        verbose_name="service",
                    ),
                ),
                ("org_number", models.CharField(max_length=9, verbose_name="organisation number")),
                (
                    "bank_account",
                    models.CharField(max_length=11, unique=True, verbose_name="account number"),
                ),
                (
                    "bic",
                    models.CharField(
                        blank=True,
                        help_text="The bank's code, for payout files.",
                        max_length=11,
                        validators=[
                            django.core.validators.RegexValidator(
                                "^[A-Z]{6}[A-Z2-9][A-NP-Z0-9]([A-Z0-9]{3})?$"
                            )
                        ],
                        verbose_name="BIC",
                    ),
                ),
                (
                    "made_up",
                    models.BooleanField(
                        default=False,
                        help_text="Its documents are marked as examples.",
                        verbose_name="made up",
                    ),
                ),
            ],
            options={
                "verbose_name": "seller",
                "verbose_name_plural": "sellers",
                "ordering": ["pk"],
            },
        ),
        migrations.CreateModel(
            name="StaffRole",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                (
                    "role",
                    models.CharField(
                        choices=[
                            ("customer_service", "Customer service"),
                            ("billing", "Billing"),
                            ("sales", "Sales"),
                            ("read_only", "Read only"),
                        ],
                        max_length=20,
                        verbose_name="role",
                    ),
                ),
            ],
            options={
                "verbose_name": "staff role",
                "verbose_name_plural": "staff roles",
            },
        ),
        migrations.CreateModel(
            name="User",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("password", models.CharField(max_length=128, verbose_name="password")),
                (
                    "last_login",
                    models.DateTimeField(blank=True, null=True, verbose_name="last login"),
                ),
                (
                    "email",
                    models.EmailField(
                        max_length=254, null=True, unique=True, verbose_name="e-mail"
                    ),
                ),
                ("name", models.CharField(blank=True, max_length=200, verbose_name="name")),
                (
                    "national_id_hash",
                    models.CharField(blank=True, db_index=True, editable=False, max_length=64),
                ),
                ("is_active", models.BooleanField(default=True, verbose_name="may sign in")),
                ("is_staff", models.BooleanField(default=False, verbose_name="member of staff")),
                (
                    "is_superuser",
                    models.BooleanField(
                        default=False,
                        help_text="Has every role for every seller, and manages sellers and staff.",
                        verbose_name="administrator",
                    ),
                ),
            ],
            options={
                "verbose_name": "user",
                "verbose_name_plural": "users and staff",
                "constraints": [
                    models.UniqueConstraint(
                        django.db.models.functions.text.Lower("email"),
                        name="user_email_once",
                        violation_error_message="Another user has this e-mail address.",
                    )
                ],
            },
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="user",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{password,last_login}'::text[],\n                    to_jsonb(NEW) - '{password,last_login}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="e83a0770a55a8393cfac4d399f8bb94c71a2a1b5",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_f2599",
                    table="customers_user",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="invitation",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="invitations",
                to="customers.customer",
            ),
        ),
        migrations.AddField(
            model_name="membership",
            name="customer",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                related_name="memberships",
                to="customers.customer",
                verbose_name="customer",
            ),
        ),
        migrations.AddField(
            model_name="membership",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="memberships",
                to=settings.AUTH_USER_MODEL,
                verbose_name="user",
            ),
        ),
        migrations.AddField(
            model_name="customer",
            name="sellers",
            field=models.ManyToManyField(
                related_name="customers", to="customers.seller", verbose_name="sellers"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="seller",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="8af05827b04a3a348518aeea27f5569f274e4435",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_2bc13",
                    table="customers_seller",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddField(
            model_name="staffrole",
            name="seller",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.PROTECT,
                to="customers.seller",
                verbose_name="seller",
            ),
        ),
        migrations.AddField(
            model_name="staffrole",
            name="user",
            field=models.ForeignKey(
                on_delete=django.db.models.deletion.CASCADE,
                related_name="staff_roles",
                to=settings.AUTH_USER_MODEL,
            ),
        ),
        migrations.AddIndex(
            model_name="invitation",
            index=models.Index(
                condition=models.Q(("used_at", None)), fields=["customer"], name="open_invitations"
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="invitation",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{code_hash}'::text[],\n                    to_jsonb(NEW) - '{code_hash}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="4890605f8abd0ca311ea83999f519f2fec435567",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_43d96",
                    table="customers_invitation",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="membership",
            constraint=models.UniqueConstraint(fields=("user", "customer"), name="member_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="membership",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="3ccc73b51161b89f8ae05b8871f4109982d0d364",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_ede22",
                    table="customers_membership",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddIndex(
            model_name="customer",
            index=django.contrib.postgres.indexes.GinIndex(
                django.contrib.postgres.indexes.OpClass(
                    django.db.models.functions.text.Upper("name"), "gin_trgm_ops"
                ),
                name="customer_name_search",
            ),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="customer",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{national_id_encrypted}'::text[],\n                    to_jsonb(NEW) - '{national_id_encrypted}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="f79d0a398254b36648c2a672d2d375fdcf833226",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_2fc06",
                    table="customers_customer",
                    when="AFTER",
                ),
            ),
        ),
        migrations.AddConstraint(
            model_name="staffrole",
            constraint=models.UniqueConstraint(fields=("user", "seller", "role"), name="role_once"),
        ),
        pgtrigger.migrations.AddTrigger(
            model_name="staffrole",
            trigger=pgtrigger.compiler.Trigger(
                name="audited",
                sql=pgtrigger.compiler.UpsertTriggerSql(
                    func="\n            IF OLD IS DISTINCT FROM NEW THEN\n                INSERT INTO core_auditentry (changed_at, actor, table_name, row_id, before, after)\n                VALUES (\n                    now(),\n                    coalesce(nullif(current_setting('kundeportal.actor', true), ''), 'system'),\n                    TG_TABLE_NAME,\n                    coalesce(NEW.id, OLD.id),\n                    to_jsonb(OLD) - '{}'::text[],\n                    to_jsonb(NEW) - '{}'::text[]\n                );\n            END IF;\n            RETURN NULL;\n        ",
                    hash="9d5485d70c37e4a5d4c0261bfbf41bdb0952e4b9",
                    operation="INSERT OR UPDATE OR DELETE",
                    pgid="pgtrigger_audited_6ad9b",
                    table="customers_staffrole",
                    when="AFTER",
                ),
            ),
        ),
    ]
