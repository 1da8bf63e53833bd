from django.db import migrations

import tariffs.core.fields


class Migration(migrations.Migration):
    dependencies = [
        ("fibre", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="lease",
            name="early_end_amount",
            field=tariffs.core.fields.MoneyField(
                decimal_places=2, max_digits=14, null=True, verbose_name="agreed for ending early"
            ),
        ),
    ]
