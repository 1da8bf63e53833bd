import django.db.models.deletion
from django.conf import settings
from django.db import migrations, models


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        migrations.CreateModel(
            name="Import",
            fields=[
                (
                    "id",
                    models.BigAutoField(
                        auto_created=True, primary_key=True, serialize=False, verbose_name="ID"
                    ),
                ),
                ("name", models.CharField(max_length=255, verbose_name="file")),
                ("started_at", models.DateTimeField(verbose_name="time")),
                ("started_by", models.CharField(max_length=254, verbose_name="by")),
                ("language", models.CharField(blank=True, max_length=2)),
                (
                    "state",
                    models.CharField(
                        choices=[
                            ("checking", "Being checked"),
                            ("previewed", "Checked, not loaded yet"),
                            ("loading", "Being loaded"),
                            ("loaded", "Loaded"),
                            ("refused", "Refused"),
                            ("expired", "Never loaded"),
                        ],
                        max_length=10,
                        verbose_name="status",
                    ),
                ),
                ("path", models.CharField(blank=True, max_length=200)),
                ("meter_id", models.CharField(blank=True, max_length=18)),
                ("area", models.CharField(blank=True, max_length=3)),
                ("service", models.CharField(blank=True, max_length=10)),
                ("outcomes", models.JSONField(default=list)),
                ("refusal", models.TextField(blank=True)),
                (
                    "user",
                    models.ForeignKey(
                        null=True,
                        on_delete=django.db.models.deletion.SET_NULL,
                        to=settings.AUTH_USER_MODEL,
                    ),
                ),
            ],
            options={
                "verbose_name": "import",
                "verbose_name_plural": "imports",
            },
        ),
    ]
