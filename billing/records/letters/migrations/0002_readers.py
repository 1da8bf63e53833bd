from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("letters", "0001_initial"),
    ]

    operations = [
        migrations.AddField(
            model_name="letter",
            name="readers",
            field=models.CharField(
                choices=[("members", "Members"), ("customer", "Customer"), ("nobody", "Nobody")],
                db_default="members",
                default="members",
                max_length=10,
            ),
        ),
    ]
