"""The optional services that a site has switched on (power terms § 13)."""

from datetime import date

from django.db import transaction

from billing.contracts.supply.models import AddOn, Supply


@transaction.atomic
def switch_add_ons(supply: Supply, wanted: set[str], *, today: date) -> None:
    """Give the site exactly these add-ons from today. Raises `Refused` if it never began.

    An add-on that is switched off on the day that it began is removed, and costs nothing.
    """
    supply = Supply.objects.select_for_update(no_key=True).get(pk=supply.pk)
    supply.require_days()
    day = max(today, supply.start_date)
    running = {add_on.kind: add_on for add_on in supply.add_ons.filter(stop_date=None)}
    for add_on in (add_on for kind, add_on in running.items() if kind not in wanted):
        if add_on.start_date >= day:
            add_on.delete()
        else:
            add_on.stop_date = day
            add_on.save()
    for kind in wanted - running.keys():
        AddOn.objects.create(supply=supply, kind=kind, start_date=day)
