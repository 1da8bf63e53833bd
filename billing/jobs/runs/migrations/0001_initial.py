import django.contrib.postgres.fields
import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("customers", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Run",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("month", models.DateField(verbose_name="month")),
                ("invoice_date", models.DateField(verbose_name="invoice date")),
                ("dry", models.BooleanField(verbose_name="dry run")),
                ("started_by", models.CharField(max_length=254, verbose_name="started by")),
                ("started_at", models.DateTimeField(verbose_name="started")),
                (
                    "seller",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.seller",
                        verbose_name="seller",
                    ),
                ),
            ],
            options={
                "verbose_name": "bill run",
                "verbose_name_plural": "bill runs",
            },
        ),
        migrations.CreateModel(
            name="Hold",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("contract_kind", models.CharField(max_length=20)),
                ("contract_id", models.BigIntegerField(db_index=True)),
                ("place", models.CharField(max_length=300, verbose_name="concerns")),
                ("meter_id", models.CharField(blank=True, max_length=18, verbose_name="meter ID")),
                ("reasons", models.JSONField()),
                ("release_key", models.CharField(blank=True, max_length=80)),
                (
                    "customer",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.PROTECT,
                        to="customers.customer",
                        verbose_name="customer",
                    ),
                ),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="holds",
                        to="runs.run",
                        verbose_name="bill run",
                    ),
                ),
            ],
            options={
                "verbose_name": "held contract",
                "verbose_name_plural": "held contracts",
            },
        ),
        migrations.CreateModel(
            name="Chunk",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("contract_kind", models.CharField(max_length=20)),
                (
                    "contract_ids",
                    django.contrib.postgres.fields.ArrayField(
                        base_field=models.BigIntegerField(), size=None
                    ),
                ),
                ("size", models.PositiveIntegerField()),
                (
                    "state",
                    models.CharField(
                        choices=[("waiting", "Waiting"), ("done", "Done"), ("failed", "Failed")],
                        default="waiting",
                        max_length=10,
                    ),
                ),
                ("failures", models.PositiveSmallIntegerField(default=0)),
                ("summary", models.JSONField(null=True)),
                (
                    "run",
                    models.ForeignKey(
                        on_delete=django.db.models.deletion.CASCADE,
                        related_name="chunks",
                        to="runs.run",
                    ),
                ),
            ],
            options={
                "indexes": [
                    models.Index(
                        condition=models.Q(("state", "waiting")),
                        fields=["id"],
                        name="chunks_waiting",
                    )
                ],
            },
        ),
    ]
