import re

from django.db import migrations

# A copy of the rule as it stood, since a migration must not change with the code.
IDENTITY_NUMBER = re.compile(r"(?<!\d)((\d\d?)(\d\d)\d\d)[\s-]?\d{3}\s?\d\d(?!\d)")


def masked(found):
    is_date = int(found[2]) < 80 and 1 <= int(found[2]) % 40 <= 31 and 1 <= int(found[3]) % 40 <= 12
    return f"{found[1]} •••••" if is_date else found[0]


def mask_refusals(apps, schema_editor):
    """A refusal used to quote an identity number that stood in the wrong column."""
    for row in apps.get_model("imports", "Import").objects.exclude(refusal="").iterator():
        if (refusal := IDENTITY_NUMBER.sub(masked, row.refusal)) != row.refusal:
            row.refusal = refusal
            row.save(update_fields=["refusal"])


class Migration(migrations.Migration):
    dependencies = [("imports", "0002_effect")]

    operations = [migrations.RunPython(mask_refusals, migrations.RunPython.noop)]
