"""Bill runs beside the monthly one, holds, and credit notes."""

from billing.invoicing.models import Charge, Invoice
from billing.jobs.runs import operations as runs
from billing.jobs.runs.models import Run
from tariffs.periods import Month
from tests.lives.acts.registry import act
from tests.lives.calculator.days import MONTHS
from tests.lives.staff import command, only_if
from tests.lives.town import SELLERS


@act(every=30)
def run_a_month_again(town):
    month, road = town.pick(town.months_run), town.road("command", "tool", "run", "run")
    service = town.pick(SELLERS)
    town.note((month, service))
    if road == "command":
        command("bill", f"{month:%Y-%m}")
    elif road == "tool":
        values = {"month": Month.of(month), "invoice_date": town.today}
        trial = town.staff.use("start", Run, seller=town.sellers[service], **values)
        town.work(trial)
        town.work(town.staff.use("issue", town.staff.listed(Run).get(pk=trial.pk)))
    else:
        town.run(service, month)


@act(8, after="correct_a_month_of_values")
def release_a_hold(town, life):
    town.staff.use("release", town.row(runs.open_holds().filter(customer__number__in=life)))


@act(5)
def retry_a_hold(town, life):
    town.staff.use("retry", town.row(runs.open_holds().filter(customer__number__in=life)))


def standing(town, life):
    invoice = town.row(town.invoices(life).filter(credits=None, credit_note=None))
    town.note((invoice.service, invoice.number, invoice.month))
    return town.staff.listed(Invoice).get(pk=invoice.pk)


@act(4)
def credit(town, life):
    invoice = standing(town, life)
    if town.road("command", *["tool"] * 9) == "command":
        command("credit", invoice.service, invoice.number, "--reason", "Wrong")
    else:
        town.staff.use("credit", invoice, reason="Wrong", reissue=False)


@act(3)
def credit_and_reissue(town, life):
    invoice = standing(town, life)
    only_if(invoice.month < MONTHS[-1])
    town.staff.use("credit", invoice, reason="Wrong", reissue=True)


@act(3, after="charge_a_one_off")
def withdraw_a_charge(town, life):
    charge = town.pick(each for each in town.facts.one_offs if each.key and each.customer in life)
    town.staff.use("withdraw", Charge.objects.get(pk=charge.key))
    town.facts.one_offs.remove(charge)
