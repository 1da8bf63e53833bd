from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("supply", "0004_drop_worked_out_amounts")]

    operations = [
        migrations.AddField(
            model_name="supply",
            name="is_void",
            field=models.BooleanField(default=False, editable=False),
        ),
    ]
