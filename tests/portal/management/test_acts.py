"""The commands that move money. A home's January is 377.51, and its February 378.37."""

import getpass

import pytest
from django.core.management import CommandError

from billing.contracts.grid.models import GridContract
from billing.contracts.supply.models import PowerContract, Supply
from billing.invoicing.models import Invoice
from billing.money.payments.models import PayoutBatch
from billing.records.ledger.models import Entry
from tariffs.core.models import AuditEntry
from tests.billing.contracts.supply import firms
from tests.billing.contracts.supply.steps import contract_row
from tests.support import world
from tests.support.world import balance, billed, command, day, site

pytestmark = pytest.mark.usefixtures("installed")

METER = world.meter_id(1)


@pytest.fixture
def january():
    return billed(site(bank_account=world.ACCOUNT), "2026-01")


def tried_and_done(*arguments):
    """The figures, which a dry run and the act itself must agree on, and the act's last line."""
    before = AuditEntry.objects.count(), Entry.objects.count()
    status, tried, errors = command(*arguments, "--dry-run")
    assert (status, errors) == (0, "")
    assert (AuditEntry.objects.count(), Entry.objects.count()) == before
    status, done, errors = command(*arguments)
    *figures, said = done.splitlines()
    assert (status, errors) == (0, "")
    assert tried.splitlines() == [*figures, "This was a dry run. Nothing was changed."]
    return " ".join(" ".join(figures).split()), said


def test_move_out_takes_the_last_eight_digits(january):
    figures, said = tried_and_done("move_out", METER[-8:], "--last-day", "15.01.2026")
    assert "2026-01 0.00 kr -194.83 kr -194.83 kr" in figures
    assert said == f"Customer 1001 is moved out of {METER}, with 2026-01-15 as last day."
    assert GridContract.objects.get().last_date == day("2026-01-15")


def test_credit_is_dated_as_told_and_the_next_run_issues_anew(january):
    figures, said = tried_and_done("credit", "grid", 1, "--reason", "Feil", "--date", "2026-02-10")
    assert "2026-01 -377.51 kr 377.51 kr 0.00 kr" in figures
    assert said == "Invoice 1 is credited by credit note 2."
    assert Invoice.objects.get(number=2).date == day("2026-02-10")
    assert [str(i.total) for i in world.bill("2026-01", "2026-02-11")] == ["377.51"]


def test_a_payment_is_taken_after_a_write_off_and_above_what_is_open(january):
    early = ("--date", "2026-02-10")
    figures, _said = tried_and_done("write_off", "grid", 1, "--reason", "Konkurs", *early)
    assert "2026-01 -377.51 kr 0.00 kr" in figures
    figures, said = tried_and_done("pay", "grid", 1, "400,50", *early)
    assert "Total -22.99 kr" in figures
    assert (said, balance()) == ("A payment of 400.50 kr is entered on invoice 1.", "-22.99")


def test_payout_includes_overpayments_and_names_the_operator(january, tmp_path):
    world.pay(january, "400")
    out = tmp_path / "pain.xml"
    assert command("payout", "grid", "--out", out, "--dry-run")[0] == 0
    status, said, _errors = command("payout", "grid", "--out", out, "--keep-overpayments")
    assert (status, "nothing to pay out" in said, out.exists()) == (0, True, False)
    figures, _said = tried_and_done("payout", "grid", "--out", out)
    assert "Total 22.49 kr" in figures
    assert (">22.49<" in out.read_text(), balance()) == (True, "0.00")
    actors = AuditEntry.objects.filter(table_name=PayoutBatch._meta.db_table).values_list("actor")
    assert set(actors) == {(f"command line ({getpass.getuser()})",)}


def test_nothing_is_paid_out_if_the_file_cannot_be_written(january, tmp_path):
    world.pay(january, "400")
    status, said, errors = command("payout", "grid", "--out", tmp_path / "missing" / "pain.xml")
    assert (status, said, "cannot be used" in errors) == (1, "", True)
    assert (balance(), PayoutBatch.objects.count()) == ("-22.49", 0)


def test_a_dry_load_prints_the_effect(january, tmp_path):
    path = tmp_path / "kunder.csv"
    path.write_text(world.table(world.customer_row(end_date="2026-01-15")))
    status, said, _errors = command("load", path, "--dry-run")
    assert (status, "2026-01 0.00 kr -194.83 kr" in " ".join(said.split())) == (0, True)
    assert GridContract.objects.get().stop_date is None


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["move_out", world.meter_id(2), "--last-day", "2026-01-15"], "no metering point"),
        (["move_out", "12", "--last-day", "2026-01-15"], "digits"),
        (["move_out", METER, "--last-day", "2025-01-15"], "Nobody had this site"),
        (["end_supply", METER, "--last-day", "2026-01-15"], "do not supply"),
        (["credit", "grid", 2, "--reason", "Feil"], "no grid invoice 2"),
        (["credit", "fibre", 1, "--reason", "Feil"], "no fibre invoice 1"),
        (["credit", "grid", 1, "--reason", " "], "Give a reason"),
        (["credit", "grid", 1, "--reason", "Feil", "--date", "2062-01-01"], "a year ahead"),
        (["pay", "grid", 1, "0"], "above zero"),
        (["pay", "grid", 1, "-5"], "above zero"),
        (["pay", "grid", 1, "1.500"], "two decimals"),
    ],
)
def test_a_refusal_is_one_message_and_status_1(january, arguments, message):
    for dry in ([], ["--dry-run"]):
        status, said, errors = command(*arguments, *dry)
        assert (status, said, len(errors.splitlines())) == (1, "", 1)
        assert message in errors
    assert balance() == "377.51"


def test_an_amount_that_is_no_number_is_wrong_usage():
    with pytest.raises(CommandError, match="is not a number"):
        command("pay", "grid", 1, "mye")


def firm_billed_for_january():
    """10 kWh an hour at 1.04 and 49 a month, in a site that is expected to use 100,000 a year."""
    contract = world.business(tariff="", annual_kwh=100_000)
    world.load(world.table(contract_row("spot", start_date="2026-01-01")))
    world.use(contract, "2026-01", 10)
    world.spot("2026-01", 1)
    world.bill("2026-01")


def test_end_supply_shows_the_exit_charges_and_leaves_the_stay():
    """Bound through 14 April: 3,000 + 0.056 × 100,000 × 73/365 = 4,120, and VAT."""
    firm_billed_for_january()
    PowerContract.objects.update(binding="from_start", bound_until="2026-04-15")
    when = ("--last-day", "2026-01-31", "--date", "2026-02-10")
    figures, _said = tried_and_done("end_supply", METER, *when)
    assert "Total 0.00 kr 5150.00 kr 5150.00 kr" in figures
    assert (Supply.objects.get().last_date, GridContract.objects.get().last_date) == (
        day("2026-01-31"),
        None,
    )
    assert [str(invoice.total) for invoice in world.bill("2026-02")] == ["5150.00"]


def test_a_move_out_shows_the_power_that_it_ends():
    """January was 9,733.25, and fifteen days of it are 4,709.64."""
    firm_billed_for_january()
    figures, _said = tried_and_done("move_out", METER, "--last-day", "2026-01-15")
    assert "2026-01 0.00 kr -5023.61 kr" in figures


@pytest.mark.parametrize(
    "act", [["pay", "grid", 1, "377.51"], ["write_off", "grid", 1, "--reason", "x"], ["remind"]]
)
def test_a_date_more_than_a_year_ahead_is_refused(january, act):
    status, _out, err = command(*map(str, act), "--date", "2062-02-10")
    assert (status != 0, "more than a year ahead" in err, balance()) == (True, True, "377.51")


def test_a_preview_knows_that_a_write_off_comes_back_with_the_reissue(january):
    command("write_off", "grid", "1", "--reason", "Bankrupt")
    figures, _said = tried_and_done("move_out", METER, "--last-day", "15.01.2026")
    # The balance stays at 0, so the only table is that of the loss.
    assert (figures.count("Total"), "change in what is written off" in figures) == (1, True)
    assert "2026-01 0.00 kr -194.83 kr -194.83 kr" in " ".join(figures.split())
    _status, figures, _err = command("credit", "grid", "1", "--reason", "Wrong", "--dry-run")
    assert (figures.count("Total"), "change in what is written off" in figures) == (1, True)
    assert "2026-01 -377.51 kr 377.51 kr 0.00 kr" in " ".join(figures.split())


def test_a_preview_shows_that_a_payment_lessens_a_loss(january):
    command("write_off", "grid", "1", "--reason", "Bankrupt")
    _status, figures, _err = command("pay", "grid", "1", "200", "--dry-run")
    assert "2026-01 -200.00 kr 0.00 kr -200.00 kr" in " ".join(figures.split())
    assert "no customer's balance" not in figures


def test_a_payment_that_is_dated_after_today_is_pointed_out(january, clock):
    clock.move_to(world.at("2026-02-10 12:00"))
    _status, said, _err = command("pay", "grid", "1", "200", "--date", "2026-02-11")
    assert "2026-02-11, is after today" in said


@pytest.mark.parametrize("act", ["move_out", "end_supply", "load"])
def test_leaving_shows_the_hedge_that_waits_for_its_closing_price(act, clock, tmp_path):
    clock.move_to(world.at("2026-02-10 12:00"))
    firms.firm("financial_fixed", end_date="2026-04-30")
    firms.close("2026-02-02", 600)
    arguments = [METER, "--last-day", "2026-02-28"]
    if act == "load":
        arguments = [tmp_path / "customers.csv"]
        row = world.customer_row(use="business", tariff="", end_date="2026-02-28")
        arguments[0].write_text(world.table(row))
    status, out, _errors = command(act, *arguments, "--dry-run")
    # (5,944 + 5,760) kWh x (0.70 - 0.60).
    assert status == 0
    assert "Open hedges, at market value (estimate) 1,170.40 kr" in " ".join(out.split())


def test_a_credit_note_shows_that_interest_and_fee_come_back_with_the_reissue(january):
    command("remind", "--date", "2026-03-05")
    figures, _said = tried_and_done("credit", "grid", 1, "--reason", "Feil", "--date", "2026-03-08")
    # The fee of 38, and 14 days at 12 %.
    assert "Other amounts -39.74 kr 39.74 kr 0.00 kr Total -417.25 kr 417.25 kr 0.00 kr" in figures


@pytest.mark.parametrize("written_off", [False, True])
def test_a_move_out_shows_the_interest_and_fee_that_fall_with_the_debt(january, written_off):
    world.pay(january)
    billed(GridContract.objects.get(), "2026-02")
    command("remind", "--date", "2026-04-02")
    if written_off:
        command("write_off", "grid", 2, "--reason", "Konkurs")
    figures, _said = tried_and_done("move_out", METER, "--last-day", "2026-01-31")
    assert "Total 0.00 kr -418.11 kr -418.11 kr" in figures
    assert ("change in what is written off" in figures) == written_off
    assert ("(1001)" in figures) != written_off
