from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("supply", "0005_void_supplies"),
    ]

    operations = [
        migrations.AddField(
            model_name="siteprice",
            name="changed_here",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]
