"""A town's months, step by step. The same seed and steps always give the same story."""

from contextlib import ExitStack, nullcontext
from datetime import date
from random import Random

import time_machine
from django.db import connection, transaction
from django.utils import timezone

from billing.jobs.runs.operations import open_holds
from billing.money.payments import payouts
from billing.records.cases.models import Case
from tariffs.errors import Refused
from tests.lives import checks, founding
from tests.lives.acts import ACTS, debts, files, norgespris, paying, power_markets
from tests.lives.calculator.days import DAY, FIRST, MONTHS, by_month, days, next_month
from tests.lives.staff import NotNow
from tests.lives.town import SELLERS, Town

DAYS = (date(2026, 6, 28) - FIRST).days
BILLED_ON, PAID_ON = 5, 12
# The steps of an unpaid February, up to the notice of disconnection, and one more round.
REMINDED_ON = (date(2026, 4, 2), date(2026, 4, 17), date(2026, 5, 2), date(2026, 6, 3))
OF_A_LIFE = [act for act in ACTS.values() if act.every is None]


class Story:
    def __init__(self, seed, size, length, *, thorough=False):
        """`size` lives, and `length` steps spread over the months."""
        self.script = {"seed": seed, "size": size, "length": length, "steps": []}
        self.undo = ExitStack()
        self.undo.enter_context(transaction.atomic())
        self.undo.callback(transaction.set_rollback, True)
        traveller = self.undo.enter_context(time_machine.travel(timezone.now()))
        self.town = Town(seed, traveller, thorough)

    def begin(self):
        founding.found(self.town, self.script["size"])

    def close(self):
        self.undo.close()

    def step(self, name, seed):
        """The act, in a life that it fits. Then whatever else befalls that life."""
        town, steps = self.town, self.script["steps"]
        steps.append([name, seed])
        self.pass_time(FIRST + DAYS * len(steps) // self.script["length"] * DAY)
        town.dice = Random(f"{self.script['seed']} {len(steps)} {seed}")
        life = self.fit(ACTS[name]) or town.pick(town.lives)
        for _more in range(town.dice.choice([0, 1, 1, 2])):
            drawn = town.dice.choices(OF_A_LIFE, [act.weight for act in OF_A_LIFE], k=30)
            any(self.attempt(act, life) is not None for act in drawn)

    def take_every_road(self):
        """A script in place of chance: keep trying each act until all its roads are taken."""
        town = self.town
        for day in days(date(2026, 3, 6), FIRST + DAYS * DAY)[::6]:
            self.pass_time(day)
            town.dice = Random(f"{self.script['seed']} thorough {day}")
            for act in sorted(ACTS.values(), key=lambda act: not act.early):
                for _try in range(3):
                    untaken = town.roads_known[act.name] - town.roads_taken[act.name]
                    if untaken or not town.tally[act.name, "accepted"]:
                        self.fit(act)

    def fit(self, act):
        """Try an act in the first life that it fits, if need be after the act that leads to it."""
        town = self.town
        # The script leaves the first customer's debt alone, so that the site can be closed for it.
        lives = town.lives[1:] if town.thorough and act.name != "close_for_debt" else town.lives
        for life in town.dice.sample(lives, 1 if act.every else len(lives)):
            if self.attempt(act, life) is not None:
                return life
        if act.after and (life := self.fit(ACTS[act.after])):
            self.attempt(act, life)
            return life
        return None

    def attempt(self, act, life):
        """Whether it was accepted, or None where it does not fit."""
        town = self.town
        since = (town.today - town.last_done.get(act.name, date.min)).days
        if act.every and since < act.every and not town.thorough:
            return False
        town.act, town.notes, town.roads = act.name, [], []
        town.accepted_so_far()
        outcome = "failed"
        try:
            with transaction.atomic() if act.whole else nullcontext():
                act.do(town) if act.every else act.do(town, life)
            outcome, town.last_done[act.name] = "accepted", town.today
            for name, road in town.roads:
                town.roads_taken[name].add(road)
        except NotNow:
            outcome = None
            return None
        except Refused as refusal:
            outcome = "refused"
            town.note(refusal)
            if checks.state_of_the_books() != town.books:
                raise checks.Wrong(
                    [(life[0], f"{act.name} was refused, and changed the books")]
                ) from refusal
        finally:
            if outcome:
                town.tally[act.name, outcome] += 1
                entry = f"{town.today}: {act.name} {outcome}: {'; '.join(town.notes)}"
                town.diary[None if act.every else life[0]].append(entry)
        return outcome == "accepted"

    def pass_time(self, until):
        town = self.town
        while town.today < until:
            town.go_to(town.today + DAY)
            town.dice = Random(f"{self.script['seed']} {town.today}")
            if town.today.day == BILLED_ON and town.months_ended:
                month = town.months_ended[-1]
                files.load_month(town, month)
                for service in SELLERS:
                    town.run(service, month)
                town.months_run.append(month)
            elif town.today.day == PAID_ON:
                paying.pay_punctually(town)
            elif town.today in REMINDED_ON:
                debts.send_reminders(town)

    def finish(self):
        """Bill everything, pay out, remind, and check."""
        town = self.town
        self.pass_time(next_month(MONTHS[-1]) + (BILLED_ON - 2) * DAY)
        self._bill_the_rest()
        norgespris.correct_too_late(town)
        self.check()

    def check(self):
        town = self.town
        town.go_to(date(2026, 12, 1))
        for seller in town.sellers.values():
            payouts.pay_out(seller, overpayments=True, now=timezone.now())
        checks.payouts_within_the_limit(town)
        for case in Case.objects.filter(kind="dispute", status__in=Case.OPEN):
            town.staff.use("decline", case, reason="It is right")
        debts.send_reminders(town)
        connection.check_constraints()
        found = (checks.nets, checks.payments, checks.unchased, checks.verification)
        checks.require_none(fault for check in found for fault in check(town))
        town.tally["lives", ""] += sum(map(len, town.lives))

    def _bill_the_rest(self):
        town, last = self.town, MONTHS[-1]
        town.go_to(town.today + DAY)
        files.load_month(town, last)
        for site in town.facts.sites:
            town.store([(site, own) for own in by_month(sorted(site.missing)).values()])
        if waiting := [
            day for day in power_markets.valuation_days(town) if day not in town.facts.closes
        ]:
            power_markets.load_close(town, *waiting)
        # The supplier collects some grid invoices, so those go first.
        for service in SELLERS:
            self._run_and_release(service, last)
        # Whatever waits for a lease's next invoice gets it with the next quarter.
        town.go_to(date(2026, 10, 5))
        self._run_and_release("fibre", date(2026, 9, 1))

    def _run_and_release(self, service, month):
        town = self.town
        town.run(service, month)
        holds = open_holds().filter(run__seller=town.sellers[service]).order_by("month", "pk")
        for _round in range(100):
            hold = holds.first()
            if hold is None:
                return
            if not hold.release_key:
                break
            town.staff.use("release", hold)
        raise checks.Wrong([(hold.customer.number, f"{hold.month} stays held: {hold.reason}")])

    def account_of(self, error):
        """The steps of the customers whom a failure concerns, and those of the whole town."""
        town, named = self.town, getattr(error, "customers", None)
        lines = []
        for life in town.lives:
            steps = [step for number in life for step in town.diary[number]]
            if set(life) & named if named else any(" failed: " in step for step in steps):
                kinds = {stay.site.kind for stay in town.stays(life)}
                lines += [f"The life of {', '.join(life)} {' '.join(kinds)}", *steps]
        return "\n".join([*lines, "The whole town", *town.diary[None]])
