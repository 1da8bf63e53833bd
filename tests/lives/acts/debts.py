"""Payments, payouts, write-offs and chasing."""

from django.utils import timezone

from billing.invoicing.models import Invoice
from billing.money.accounting.models import Books
from billing.money.dunning import reminders
from billing.money.dunning.demands import overdue
from billing.money.dunning.models import Handover, Overdue, Reminder
from billing.money.payments import models, payouts
from billing.records.cases import operations as cases
from billing.records.cases.models import Case
from billing.records.ledger.accounts import Account
from billing.records.letters.models import Letter
from tests.lives import checks
from tests.lives.acts import services
from tests.lives.acts.paying import bank_file, newest_payment, note_payment
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, MONTHS
from tests.lives.calculator.facts import Reduction
from tests.lives.staff import ask, command, file_with, only_if
from tests.lives.town import SELLERS, decimal
from tests.support import world

State = models.Payment.State


def some_payment(town, life):
    invoice = town.row(town.invoices(life))
    whole = max(abs(invoice.total), 1)
    amount = town.pick([whole, whole, whole + 500, round(whole / 3, 2), 100])
    town.note((invoice.service, invoice.number, amount))
    return invoice, decimal(amount)


@act(5)
def pay(town, life):
    """In part, in full or too much, and perhaps entered late."""
    (invoice, amount), road = some_payment(town, life), town.road("command", *["tool"] * 9)
    if road == "command":
        command("pay", invoice.service, invoice.number, amount)
    else:
        whose = {"seller": invoice.seller, "customer": invoice.customer}
        on = max(invoice.date, town.today - town.pick([0, 0, 20]) * DAY)
        named = invoice if town.chance(80) else None
        town.staff.use("enter", models.Payment, invoice=named, amount=amount, on=on, **whose)
    note_payment(town, newest_payment().pk, invoice, amount)


@act(3)
def pay_by_bank_file(town, life):
    """With its KID, with none, or twice. Staff then place it or dismiss it."""
    invoice, amount = some_payment(town, life)
    way = town.road("known", "unknown", "unknown", "accept", "dismiss", "dismiss_file")
    for _time in range(1 if way in ("known", "unknown") else 2):
        bank_file(town, invoice.service, ("123" if way == "unknown" else invoice.kid, amount))
        payment = newest_payment()
        if payment.state == State.DOUBTFUL:
            town.staff.use(way if way in ("accept", "dismiss") else "dismiss_file", payment)
        if way != "unknown" and (payment.state == State.PLACED or way == "accept"):
            note_payment(town, payment.pk, invoice, amount)


@act(4, after="pay_by_bank_file")
def place_a_payment(town, life):
    payment = town.row(models.Payment.objects.filter(state=State.UNMATCHED, amount__gt=0))
    if town.road("dismiss", *["place"] * 5) == "dismiss":
        town.staff.use("dismiss", payment)
        return
    invoice = town.row(town.invoices(life).filter(seller=payment.seller))
    town.note((invoice.service, invoice.number, payment.amount))
    town.staff.use(
        "place", payment, seller=invoice.seller, customer=invoice.customer, invoice=invoice
    )
    note_payment(town, payment.pk, invoice, payment.amount)


@act(3)
def reverse_a_payment(town, life):
    paid = town.pick(payment for payment in town.facts.payments if payment.customer in life)
    row, road = models.Payment.objects.get(pk=paid.key), town.road("reverse", "unplace", "file")
    town.note((paid.seller, row.amount))
    if road == "file":
        alike = models.Payment.objects.filter(amount__in=(row.amount, -row.amount))
        only_if(row.invoice and alike.filter(invoice=row.invoice).count() == 1)
        bank_file(town, paid.seller, (row.invoice.kid, -row.amount))
    else:
        town.staff.use(road, row)
    town.facts.payments.remove(paid)


def overdue_in(town, life):
    late = overdue(Overdue.objects.filter(customer__number__in=life), town.today)
    invoice = town.row(late)
    town.note((invoice.service, invoice.number))
    return invoice


@act(4)
def write_off(town, life):
    if town.road("command", *["tool"] * 4) == "command":
        invoice = town.row(town.invoices(life))
        town.note((invoice.service, invoice.number))
        command("write_off", invoice.service, invoice.number, "--reason", "Bankrupt")
    else:
        town.staff.use("write_off", overdue_in(town, life), reason="Bankrupt")


@act(4, every=12)
def pay_out(town):
    service, road = town.pick(SELLERS), town.road("direct", "direct", "command", "proposal")
    seller, overpayments = town.sellers[service], town.chance(70)
    town.note(service)
    if road == "direct":
        only_if(payouts.pay_out(seller, overpayments=overpayments, now=timezone.now()))
    elif road == "command":
        with file_with("") as path:
            command("payout", service, "--out", path)
    else:
        town.staff.use("propose", models.PayoutBatch, seller=seller, overpayments=overpayments)
    checks.payouts_within_the_limit(town)


@act(4, every=10)
def decide_on_proposed_payouts(town):
    waiting = models.PayoutBatch.objects.filter(state="proposed")
    if not waiting:
        payable = Invoice.objects.filter(seller=town.sellers["grid"]).exclude(
            customer__bank_account=""
        )
        invoice = town.row(payable.exclude(customer__number__in=town.habits["late"]))
        note_payment(town, world.pay(invoice, 90_000, str(town.today)).pk, invoice, 90_000)
        town.accepted_so_far()
        town.staff.use(
            "propose", models.PayoutBatch, seller=town.sellers["grid"], overpayments=True
        )
        town.accepted_so_far()
    batch = town.row(waiting)
    town.second.use(town.road("approve", "approve", "discard"), batch)
    checks.payouts_within_the_limit(town)


@act(3, after="decide_on_proposed_payouts")
def have_a_payout_come_back(town, life):
    paid = models.Payout.objects.filter(customer__number__in=life, entry__isnull=False)
    town.staff.use("came_back", town.row(paid))


@act(1)
def give_an_account(town, life):
    customer = world.customer(town.pick(life))
    account = "" if customer.bank_account else world.ACCOUNT
    world.change(customer, bank_account=account)


def send_reminders(town):
    held = [
        each for each in reminders.remind(timezone.now()) if not isinstance(each, reminders.Sent)
    ]
    assert not held, held
    # The post takes them the same day.
    unsent = Reminder.objects.filter(letter__sent_at=None).values("letter")
    Letter.objects.filter(pk__in=unsent).update(sent_at=timezone.now())


@act(1, every=150)
def remind(town):
    only_if(len(town.months_run) > 2)
    command("remind")
    send_reminders(town)


@act(1)
def dispute(town, life):
    invoice = town.row(town.invoices(life).filter(total__gt=10, credits=None, credit_note=None))
    town.note((invoice.service, invoice.number))
    amount = town.pick([invoice.total, 10])
    ask(invoice.customer.number, "dispute", invoice=invoice.pk, amount=amount, reason="Too high")


@act(6, after="dispute")
def answer_a_dispute(town, life):
    case = town.row(
        Case.objects.filter(customer__number__in=life, kind="dispute", status__in=Case.OPEN)
    )
    invoice, answer = case.dispute.invoice, town.road("uphold", "uphold", "decline", "withdraw")
    town.note((invoice.service, invoice.number, answer))
    if answer == "decline":
        town.staff.use("decline", case, reason="It is right")
    elif answer == "withdraw":
        cases.withdraw(case, now=timezone.now())
    else:
        only_if(invoice.month < MONTHS[-1])
        stay = next((s for s in town.stays(life) if invoice.contract_id in s.keys), None)
        one_month = set(invoice.lines.values_list("month", flat=True)) == {invoice.month}
        reducible = invoice.contract_kind == "grid" and stay and one_month
        reduction = town.pick([0, 100, 1000]) if reducible else 0
        town.staff.approve(case, reduction=decimal(reduction))
        if reduction:
            reduced = {"stay": stay, "contract_key": invoice.contract_id, "month": invoice.month}
            town.facts.reductions.append(Reduction(amount=reduction, **reduced))


@act(1, whole=True)
def give_more_time(town, life):
    invoice, through = overdue_in(town, life), town.today + 20 * DAY
    if town.road("tool", "request") == "tool":
        town.staff.use("extend", invoice, through=through)
    else:
        case = ask(invoice.customer.number, "more_time", invoice=invoice.pk, through=through)
        town.staff.approve(case, through=through)


@act(1, every=40)
def hand_over(town):
    only_if(len(town.months_run) > 2)
    town.staff.use("make", Handover, seller=town.sellers[town.pick(SELLERS)])


@act(12)
def close_for_debt(town, life):
    warned = Reminder.objects.filter(step="disconnection_notice", deadline__lt=town.today)
    invoice = town.row(Overdue.objects.filter(customer__number__in=life, reminders__in=warned))
    stay = services.closable(town, life)
    only_if(invoice.contract_id == stay.keys[-1])
    closure = town.staff.use("close", invoice, on=town.today, checked=True)
    services.note_closure(stay, closure.pk, town.today, for_debt=True)


@act(1, every=150)
def bring_debts_into_line(town):
    """Every event does this by itself, so there is nothing to mend."""
    before = checks.state_of_the_books()
    town.staff.use("mend", Overdue)
    assert checks.state_of_the_books() == before, "Some debts were out of line."


@act(1, every=60)
def settle_with_the_regulator(town):
    books = Books.objects.get(pk=town.sellers["grid"].pk)
    values = {"amount": decimal(1000), "on": town.today, "reference": "RME"}
    town.staff.use("settle", books, account=Account.NORGESPRIS, **values)
