from django.db import migrations

import tariffs.core.fields
import tariffs.supply.models


class Migration(migrations.Migration):
    dependencies = [
        ("supply", "0005_void_supplies"),
    ]

    operations = [
        migrations.AddField(
            model_name="siteprice",
            name="earlier_markup_ore",
            field=tariffs.supply.models.OreField(
                blank=True, decimal_places=4, editable=False, max_digits=8, null=True
            ),
        ),
        migrations.AddField(
            model_name="siteprice",
            name="earlier_monthly_fee",
            field=tariffs.core.fields.OptionalMoneyField(
                blank=True, decimal_places=2, editable=False, max_digits=14, null=True
            ),
        ),
    ]
