from pathlib import Path

import pytest
import sepaxml
from lxml import etree

from billing.money.payments.models import Payout, PayoutBatch
from portal.office.base.display import admin_url
from tests.billing.money.debt_steps import home, last_day, pay_out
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


# January's credit is 353.47 and February's 281.87. Half of February is 140.95: grid rent of
# 290.44 with 72.61 in VAT, less 672 kWh x 0.60 x 1.25.
@pytest.mark.parametrize(("last", "paid"), [("2026-01-31", "353.47"), ("2026-02-14", "494.42")])
def test_credit_that_the_next_run_takes_back_is_not_paid_out(last, paid):
    contract = home(bank_account=world.ACCOUNT, norgespris_from="2026-01-01")
    billed(contract, "2026-01")
    billed(contract, "2026-02")
    last_day(last)
    assert pay_out("2026-03-10") == [paid]
    bill("2026-03")
    assert (balance(), pay_out("2026-04-10"), faults()) == ("0.00", [], [])


def test_a_proposal_is_not_paid_once_its_credit_is_to_be_taken_back():
    billed(home(bank_account=world.ACCOUNT, norgespris_from="2026-01-01"), "2026-01")
    _clerk, batch = propose()
    last_day("2026-01-15")
    assert "has changed since" in tool(world.staff("billing"), batch, "approve")
