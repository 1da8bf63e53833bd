"""Norgespris: orders, cancellations and the regulator's decisions."""

import json
from datetime import date

from billing.contracts.grid import models
from billing.contracts.norgespris import queries
from billing.invoicing.drafting import bill_now
from billing.invoicing.models import Claim, LateCorrection
from tariffs.core.models import in_force
from tariffs.periods import Month
from tariffs.schemes.models import NorgesprisPeriod
from tests.billing.contracts.norgespris import steps
from tests.billing.contracts.norgespris.test_elhub import entry
from tests.lives.acts import files
from tests.lives.acts.registry import act
from tests.lives.calculator.days import DAY, FIRST, MONTHS, OPEN, STOP, days_of, next_month
from tests.lives.calculator.facts import Agreement, Decision
from tests.lives.staff import only_if
from tests.lives.town import PRIVATE, point_of
from tests.support import world

TO_CANCEL = 14 * DAY


def paper_form(town, stay, postmark):
    number = world.customer(stay.customer).org_number or world.NATIONAL_ID
    dates = {"received_date": town.today, "postmark_date": postmark}
    signed = {"signed": True, "scan": world.pdf_file(), "number": number}
    return {"point": point_of(stay.site), **signed, **dates}


def standing(site):
    return queries.standing_agreements(site.key)


@act(4)
def order_norgespris(town, life):
    stay, road = town.stay(life, *PRIVATE), town.road("portal", "paper", "elhub")
    site, day = stay.site, town.today - (0 if road == "portal" else town.pick([2, 9])) * DAY
    only_if(all(agreement.stop <= day for agreement in site.agreements))
    only_if(day < town.facts.norgespris_ends and stay.on("use", day) != "business")
    contract = only_if(models.GridContract.objects.filter(in_force(day), pk__in=stay.keys).first())
    town.note((stay.customer, day))
    before = standing(site).count()
    if road == "portal":
        only_if(steps.standing(contract).orderables)
        steps.order(contract)
    elif road == "paper":
        only_if(site.kind != "shared")
        details = {"next_period": False, "name": "Kari", "phone": "00000000", "email": ""}
        form = paper_form(town, stay, day)
        town.staff.use("paper_order", models.Agreement, **form, **details)
    else:
        given = entry(
            str(day), str(next(town.serials)), int(site.stays[0].customer) - 1000, str(day)
        )
        given["meta"] = dict.fromkeys(given["meta"], f"{day}T12:00:00+01:00")
        world.load(json.dumps({"data": [given]}), "contracts.json")
    # A form that is refused gets a letter, and an entry that is goes to staff.
    only_if(standing(site).count() > before)
    ordered_by = "" if road == "elhub" else contract.customer.number
    site.agreements.append(Agreement(start=day, ordered=day, ordered_by=ordered_by))


@act(5, after="order_norgespris")
def cancel_norgespris(town, life):
    stay = town.stay(life, *PRIVATE)
    site, road = stay.site, town.road("portal", "paper")
    day = town.today - (0 if road == "portal" else 2) * DAY
    agreement = town.pick(each for each in site.agreements if each.stop == OPEN)
    only_if(len(site.stays) == 1 and day >= agreement.ordered)
    changed = max(town.facts.prices["norgespris"])
    in_time = day <= agreement.ordered + TO_CANCEL
    only_if(in_time or day <= changed + TO_CANCEL or town.chance(0 if town.thorough else 5))
    contract = only_if(models.GridContract.objects.filter(in_force(day), pk__in=stay.keys).first())
    town.note(day)
    row = only_if(standing(site).filter(start_date=agreement.start).first())
    if road == "portal":
        steps.cancel(row, contract)
    else:
        town.staff.use("paper_cancellation", models.Agreement, **paper_form(town, stay, day))
        only_if(models.Agreement.objects.filter(pk=row.pk, cancellation__isnull=False))
    assert in_time or day <= changed + TO_CANCEL, "It was cancelled after every deadline."
    agreement.stop = agreement.start if in_time else max(agreement.start, changed)


@act()
def move_the_norgespris_date(town, life):
    stay = town.stay(life, "home")
    site = stay.site
    only_if(len(site.stays) == 1 and not stay.closures and stay.on("use", stay.start) != "business")
    only_if(all(a.by_file and a.stop == OPEN and a.start >= stay.start for a in site.agreements))
    only_if(town.facts.norgespris_ends == OPEN)
    day = town.day(stay.start, stay.stop)
    town.note(day)
    files.load(town, world.table(files.customer_row(stay) | {"norgespris_from": day}))
    site.agreements = [Agreement(start=day, ordered=day, by_file=True)]


@act(1)
def enter_a_decision_from_rme(town, life):
    site = town.stay(life, *PRIVATE).site
    only_if(site.agreements and not site.decisions)
    start, repay = town.pick(MONTHS), town.chance(50)
    stop = town.pick([next_month(start), STOP])
    town.note((start, stop, repay))
    values = {"start_date": start, "stop_date": stop, "repay": repay, "reference": "RME"}
    models.RmeDecision.objects.create(point_id=site.key, **values)
    keys = [key for stay in site.stays for key in stay.keys]
    billed = Claim.objects.filter(contract_kind="grid", contract_id__in=keys)
    spared = set() if repay else set(billed.values_list("contract_id", "month"))
    site.decisions.append(Decision(start=start, stop=stop, spared=spared))


@act(1, every=150)
def end_norgespris_early(town):
    only_if(town.today > date(2026, 5, 25))
    stop = town.day(date(2026, 5, 20))
    town.note(stop)
    town.staff.use("end_early", NorgesprisPeriod.objects.get(), stop_date=stop)
    town.facts.norgespris_ends = stop


def correct_too_late(town):
    """In October, February is past its six months. Only a final invoice can still carry it."""
    for site in (site for site in town.facts.sites if site.kind == "leaver"):
        stay, february = site.stays[0], days_of(FIRST)
        before = {day: site.used[day] for day in february}
        site.used |= {day: [wh + 500 for wh in before[day]] for day in february}
        town.store([(site, february)])
        bill_now("grid", stay.keys[0], month=Month.of(MONTHS[-1]), on=town.today)
        for late in LateCorrection.objects.filter(state=LateCorrection.State.OPEN):
            decision = "waive" if LateCorrection.objects.filter(state="approved") else "approve"
            town.staff.use(decision, late)
            town.diary[stay.customer].append(f"{town.today}: a late correction: {decision}")
            site.waived = before if decision == "waive" else {}
        bill_now("grid", stay.keys[0], month=Month.of(MONTHS[-1]), on=town.today)
