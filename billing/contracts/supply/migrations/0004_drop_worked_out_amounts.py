from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("supply", "0003_facts_from_release_1"),
    ]

    operations = [
        migrations.RemoveField(
            model_name="exit",
            name="charges",
        ),
        migrations.RemoveField(
            model_name="share",
            name="hedge",
        ),
        migrations.RemoveField(
            model_name="share",
            name="success_fee",
        ),
        migrations.RemoveField(
            model_name="share",
            name="trade_fee",
        ),
        migrations.RemoveField(
            model_name="supply",
            name="annual_kwh",
        ),
        migrations.AlterField(
            model_name="exit",
            name="kind",
            field=models.CharField(
                choices=[
                    ("notice", "The supply is ended"),
                    ("move", "The customer has moved out"),
                    ("change", "The product is changed"),
                    ("mended", "A file changed the record back in time"),
                ],
                max_length=10,
                verbose_name="kind",
            ),
        ),
        migrations.AlterField(
            model_name="exit",
            name="registered_date",
            field=models.DateField(verbose_name="registered"),
        ),
        migrations.AlterField(
            model_name="supply",
            name="agreed_start_date",
            field=models.DateField(editable=False),
        ),
    ]
