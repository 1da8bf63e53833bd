import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [
        ("grid", "0004_facts_from_claims"),
    ]

    operations = [
        migrations.AddField(
            model_name="agreement",
            name="listed_for",
            field=models.ForeignKey(
                editable=False,
                null=True,
                on_delete=django.db.models.deletion.SET_NULL,
                related_name="+",
                to="grid.gridcontract",
            ),
        ),
    ]
