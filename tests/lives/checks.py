"""What must hold of the books, measured against the record."""

from collections import Counter, defaultdict
from fractions import Fraction

from django.db import connection
from django.db.models import Min, Sum

from billing.invoicing.models import Charge, Invoice, InvoiceLine
from billing.jobs.runs.verification import CHECKS, repricing_checks
from billing.money.dunning.models import Reminder
from billing.money.payments.models import Payout
from billing.records.ledger.models import Allocation, Entry, Item
from tariffs.core.models import AuditEntry, Change
from tests.lives import calculator
from tests.lives.calculator.days import DAY

ORE = Fraction(1, 100)
SCHEMES = ("norgespris", "stromstotte")
# The one-off lines that can be in the customer's favour by right.
EARNED = ("exit_hedge", "one_off", "reduction", "connection_refund", "grid_rent")
REMINDED_AFTER, REMINDED_FROM_KRONER = 14 * DAY, 10


class Wrong(AssertionError):
    def __init__(self, faults):
        """Each is a customer number, or None, and a text."""
        super().__init__("\n".join(f"{number or 'The town'}: {text}" for number, text in faults))
        self.customers = {number for number, _text in faults}


def require_none(faults):
    if faults := list(faults):
        raise Wrong(faults)


def state_of_the_books():
    """Nothing in the books or the facts changes without a new row in one of these."""
    models = (Entry, Allocation, Invoice, Charge, Change, AuditEntry)
    with connection.cursor() as cursor:
        latest = ", ".join(f"(SELECT max(id) FROM {model._meta.db_table})" for model in models)
        cursor.execute(f"SELECT {latest}")
        return cursor.fetchone()


def sums(rows, *columns, of="amount"):
    found = rows.order_by().values_list(*columns).annotate(sum=Sum(of))
    return defaultdict(Fraction, {tuple(row[:-1]): Fraction(row[-1]) for row in found})


def by_account(rows, of="amount"):
    return sums(rows, "customer__number", "seller__service", of=of)


def kroner(amount):
    return f"{float(amount):.2f}"


def paid_in(facts):
    paid = defaultdict(Fraction, {(number, "fibre"): kr for number, kr in facts.drawn.items()})
    for payment in facts.payments:
        paid[payment.customer, payment.seller] += payment.amount
    return paid


def moved_to_the_supplier():
    """By customer and seller, what the grid company has handed over for collection."""
    handed = by_account(Item.objects.filter(entry__kind=Entry.Kind.TRANSFER))
    return defaultdict(Fraction, {account: -amount for account, amount in handed.items()})


def nets(town):
    """Each customer's invoices come to what the final facts give. Interest is no line of theirs."""
    lines = InvoiceLine.objects.exclude(code="interest")
    billed = sums(lines, "invoice__customer__number", "invoice__seller__service", "code")
    right, vat = defaultdict(Fraction), defaultdict(Fraction)
    for account, own in calculator.owed(town.facts).items():
        for line in own:
            right[*account, line.code] += line.amount
            vat[account] += Fraction(line.amount) * line.vat / 100
    for (number, _grid), amount in moved_to_the_supplier().items():
        right[number, "supply", "grid_rent"] += amount
    for key in sorted({*billed, *right}):
        if billed[key] != right[key]:
            number, seller, code = key
            yield number, f"{seller} {code} nets to {kroner(billed[key])}, not {kroner(right[key])}"
    charged = by_account(Invoice.objects.all(), of="vat")
    counts = Counter(Invoice.objects.values_list("customer__number", "seller__service"))
    for account in sorted({*charged, *vat}):
        if abs(charged[account] - vat[account]) > counts[account] * ORE:
            amounts = f"{kroner(charged[account])}, not {kroner(vat[account])}"
            yield account[0], f"{account[1]} VAT nets to {amounts}"


def payments(town):
    kinds = (Entry.Kind.PAYMENT, Entry.Kind.REVERSAL)
    booked, paid = by_account(Item.objects.filter(entry__kind__in=kinds)), paid_in(town.facts)
    for account in sorted({*booked, *paid}):
        if -booked[account] != paid[account]:
            amounts = f"{kroner(-booked[account])} as paid, not {kroner(paid[account])}"
            yield account[0], f"{account[1]} has booked {amounts}"


def payouts_within_the_limit(town):
    """Of the newest payouts, by the invoices as they stand. Later facts may undo a fair one."""
    made = Payout.objects.filter(entry__isnull=False, returned=False)
    newest = list(made.filter(entry__gt=town.payouts_checked).values_list("customer", "entry"))
    if not newest:
        return
    fresh = set(
        made.filter(entry__gt=town.payouts_checked).values_list(
            "customer__number", "batch__seller__service"
        )
    )
    town.payouts_checked = max(entry for _customer, entry in newest)
    schemes, months, one_offs = (defaultdict(Fraction) for _each in range(3))
    lines = InvoiceLine.objects.filter(invoice__customer__in={key for key, _entry in newest})
    for number, seller, contract, month, code, amount, vat, credits in lines.values_list(
        *("invoice__customer__number", "invoice__seller__service", "invoice__contract_id"),
        *("month", "code", "amount", "vat_percent", "invoice__credits"),
    ):
        gross = Fraction(amount) * (1 + Fraction(vat or 0) / 100)
        if code in SCHEMES:
            schemes[(number, seller), code] -= gross
        if month:
            months[(number, seller), contract, month] -= gross
        elif code in EARNED and gross < 0 and not credits:
            one_offs[number, seller] -= gross
    paid, moved = paid_in(town.facts), moved_to_the_supplier()
    faults = []
    for account, total in sums(made, "customer__number", "batch__seller__service").items():
        by_schemes = sum(max(0, kr) for (own, _code), kr in schemes.items() if own == account)
        by_months = sum(max(0, kr) for (own, *_month), kr in months.items() if own == account)
        most = paid[account] + moved[account] + max(by_schemes, by_months + one_offs[account])
        # Each invoice rounds its own VAT.
        if account in fresh and total > most + 10 * ORE:
            text = f"{account[1]} has paid out {kroner(total)}, and at most {kroner(most)} is owed"
            faults.append((account[0], text))
    require_none(faults)


def unchased(town):
    """Right after `remind`, with no dispute open and no more time given."""
    late = Item.objects.filter(remaining__gt=0, due_date__lte=town.today - REMINDED_AFTER)
    told = defaultdict(list)
    for document, day in Reminder.objects.values_list("invoice__entry", "date"):
        told[document].append(day)
    handed_over = Reminder.objects.filter(step=Reminder.Step.HANDED_OVER)
    credited = set(handed_over.exclude(invoice__credit_note=None).values_list("invoice__customer"))
    debts = late.order_by().values_list("customer", "customer__number", "document")
    for key, number, document, amount, due in debts.annotate(Sum("remaining"), Min("due_date")):
        principal = late.filter(document=document).exclude(kind=Item.Kind.FEES)
        # Interest and fees were claimed by a reminder, and a hand-over follows a re-issue.
        reminded = told[document] and (max(told[document]) > due or not principal.exists())
        if amount >= REMINDED_FROM_KRONER and not (reminded or (key,) in credited):
            yield number, f"{amount} has been overdue since {due}, and no reminder has gone out"


def verification(town):
    for name, check in (CHECKS | repricing_checks(town.today)).items():
        for fault in check():
            meters = [s.stays[0].customer for s in town.facts.sites if s.meter in fault]
            yield next(iter(meters), None), f"verify, {name}: {fault}"
