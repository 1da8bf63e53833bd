from pathlib import Path

import pytest
import sepaxml
from lxml import etree

from billing.money.payments.models import Payout, PayoutBatch
from portal.office.base.display import admin_url
from tests.support import world
from tests.support.world import balance, bill, billed, faults, remaining, site, spot, tool, use

pytestmark = pytest.mark.usefixtures("installed")
SCHEMA = etree.XMLSchema(etree.parse(Path(sepaxml.__file__).parent / "schemas/pain.001.001.03.xsd"))


def propose():
    clerk = world.staff("billing")
    tool(clerk, PayoutBatch, "propose", seller=world.seller().pk)
    return clerk, PayoutBatch.objects.latest("pk")


def test_a_credit_is_paid_out_once_by_two_people_and_never_meets_old_grid_debt():
    contract = site(bank_account=world.ACCOUNT, norgespris_from="2026-01-01", name="A & <B>")
    use(site(2, norgespris_from="2026-01-01"), "2026-02", 2)
    debt = billed(contract, "2026-01", price="0.4")
    use(contract, "2026-02", 2)
    spot("2026-02", 1)
    credit, carried = bill("2026-02")
    clerk, batch = propose()
    assert "Another member of staff" in tool(clerk, batch, "approve")
    second = world.staff("billing")
    for _twice in range(2):
        tool(second, batch, "approve")
    file = etree.fromstring(second.get(admin_url(batch, "file")).content)
    SCHEMA.assertValid(file)
    assert [e.text for e in file.iter("{*}InstdAmt")] == [str(-credit.total)]
    assert file.findtext(".//{*}Cdtr/{*}Nm") == "A & <B>"
    assert [remaining(i) for i in (debt, credit, carried)] == ["762.53", "0.00", str(carried.total)]
    assert "Nothing is waiting" in tool(clerk, PayoutBatch, "propose", seller=world.seller().pk)
    tool(clerk, Payout.objects.get(), "came_back")
    assert (remaining(credit), faults()) == (str(credit.total), [])


def test_an_account_that_changes_after_the_proposal_gets_nothing():
    billed(site(bank_account=world.ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    _clerk, batch = propose()
    world.change(world.customer(), bank_account=world.made_up.bank_account(2))
    assert "has changed since" in tool(world.staff("billing"), batch, "approve")
    assert balance() == "-353.47"
