from django.db import migrations


class Migration(migrations.Migration):
    initial = True

    dependencies = [
        ("core", "0002_initial"),
        ("customers", "0001_initial"),
    ]

    operations = [
        migrations.CreateModel(
            name="Books",
            fields=[],
            options={
                "verbose_name": "accounts",
                "verbose_name_plural": "reports for the accountant",
                "proxy": True,
                "indexes": [],
                "constraints": [],
            },
            bases=("customers.seller",),
        ),
    ]
