"""Made-up sellers for trying the product."""

from billing.records.customers.models import Seller
from billing.records.customers.roles import Service

SELLERS = {
    Service.GRID: ("Eksempeldal Nett AS", "999999999", "99990500001"),
    Service.SUPPLY: ("Eksempeldal Kraft AS", "999999980", "99990500028"),
    Service.FIBRE: ("Eksempeldal Fiber AS", "999999972", "99990500036"),
}


def add_example_sellers() -> None:
    for service, (name, org_number, bank_account) in SELLERS.items():
        Seller.objects.get_or_create(
            service=service,
            defaults={
                "name": name,
                "org_number": org_number,
                "bank_account": bank_account,
                "address": "Eksempelveien 100",
                "postcode": "9999",
                "city": "Eksempeldal",
                "email": "kundeservice@example.com",
                "phone": "00000000",
                "made_up": True,
            },
        )
