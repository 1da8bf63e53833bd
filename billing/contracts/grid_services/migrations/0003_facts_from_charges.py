"""Store as facts what used to show only in one-off charges and in a contract's end."""

from datetime import date

from django.db import migrations


def _charges(apps, kind, contract_id, *codes):
    charges = apps.get_model("invoicing", "Charge").objects
    return charges.filter(contract_kind=kind, contract_id=contract_id, code__in=codes)


def hold_closed_sites(apps, schema_editor):
    for closure in apps.get_model("grid_services", "Closure").objects.all():
        contract = closure.contract
        if contract.stop_date is None:
            # Staff took the end away, so the site has been billed as open.
            closure.delete()
            continue
        later = contract.point.grid_contracts.filter(start_date__gt=contract.start_date)
        following = later.order_by("start_date").first()
        until = following.start_date if following else date.max
        moved_out = contract.stop_date < closure.start_date
        contract.closed_date = closure.start_date = max(closure.start_date, contract.stop_date)
        contract.closed_until = until if contract.stop_date < until and not moved_out else None
        contract.save()
        reopened = following and following.customer_id == contract.customer_id
        if reopened and contract.closed_until:
            following.continues = contract
            following.save()
            charged = _charges(apps, "grid", following.pk, "reopening", "reopening_manual")
            closure.with_fee = charged.filter(withdrawn=False).exists()
            short_term = _charges(apps, "grid", following.pk, "short_term")
            closure.with_fixed_charge = short_term.filter(withdrawn=False).exists()
        closure.stop_date = until if reopened and contract.closed_until else None
        closure.save()


def note_temporary_fees(apps, schema_editor):
    for supply in apps.get_model("grid_services", "TemporarySupply").objects.all():
        fees = _charges(apps, "temporary", supply.pk, "temporary_supply", "temporary_out_of_hours")
        supply.out_of_hours = fees.filter(code="temporary_out_of_hours").exists()
        supply.with_fee = fees.filter(withdrawn=False).exists()
        supply.save()


def take_back_inherited_tariffs(apps, schema_editor):
    """A newcomer used to get an earlier customer's flexible tariff, with no agreement.

    The upgrade shows staff what this does to billed months, before any of it is billed.
    """
    agreements = apps.get_model("grid_services", "FlexibleAgreement").objects.order_by("start_date")
    for agreement in agreements.all():
        before, same_stay = agreement.contract, True
        later = before.point.grid_contracts.filter(start_date__gt=before.start_date)
        for contract in later.order_by("start_date"):
            goes_on = before.customer_id, before.closed_until or before.stop_date
            same_stay &= goes_on == (contract.customer_id, contract.start_date)
            own = agreements.filter(contract=contract).first()
            if same_stay and own and agreement.start_date < own.start_date:
                # An agreement now lasts through a closure, and two must not overlap.
                agreement.stop_date = min(agreement.stop_date or date.max, own.start_date)
                agreement.save()
            ended = agreement.stop_date and agreement.stop_date <= contract.start_date
            if contract.tariff_id == agreement.tariff_id and (ended or not same_stay):
                contract.tariff_id = agreement.ordinary_tariff_id
                contract.save()
            before = contract


class Migration(migrations.Migration):
    dependencies = [
        ("grid_services", "0002_derived_fees"),
        ("grid", "0004_facts_from_claims"),
        ("invoicing", "0001_initial"),
    ]

    operations = [
        migrations.RunPython(step, migrations.RunPython.noop)
        for step in (hold_closed_sites, note_temporary_fees, take_back_inherited_tariffs)
    ]
