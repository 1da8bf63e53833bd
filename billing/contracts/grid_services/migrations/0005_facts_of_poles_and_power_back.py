"""Store as facts what used to show only in a one-off charge and in a change of tariff."""

from django.db import migrations

from tariffs.periods import oslo_date


def note_protected_poles(apps, schema_editor):
    charges = apps.get_model("invoicing", "Charge").objects
    for charge in charges.filter(contract_kind="grid", code="pole_protection").order_by("pk"):
        apps.get_model("grid_services", "ProtectedPole").objects.create(
            contract_id=charge.contract_id, date=charge.date, with_fee=not charge.withdrawn
        )


def date_the_requests_for_power(apps, schema_editor):
    """The ordinary tariff began on the day of the request. Failing that, take the reconnection."""
    disconnections = apps.get_model("grid_services", "Disconnection").objects
    for disconnection in disconnections.filter(asked_back=True):
        agreement = disconnection.agreement
        first = oslo_date(disconnection.started_at)
        last = oslo_date(disconnection.ended_at or disconnection.started_at)
        changes = agreement.contract.tariff_changes.filter(
            tariff=agreement.ordinary_tariff_id, start_date__range=(first, last)
        )
        change = changes.order_by("start_date").first()
        disconnection.asked_back_date = change.start_date if change else last
        disconnection.save()


class Migration(migrations.Migration):
    dependencies = [("grid_services", "0004_poles_and_power_back")]

    operations = [
        migrations.RunPython(note_protected_poles, migrations.RunPython.noop),
        migrations.RunPython(date_the_requests_for_power, migrations.RunPython.noop),
        migrations.RemoveField("disconnection", "asked_back"),
    ]
