"""Turn what release 1.0 worked out once into the facts that it is now derived from."""

import json
from collections import defaultdict
from datetime import date, timedelta
from decimal import Decimal
from zoneinfo import ZoneInfo

from django.db import migrations
from django.db.models import Sum

DAY = timedelta(days=1)
OSLO = ZoneInfo("Europe/Oslo")
QUARTERS_A_DAY = 96
EXIT_CODES = ("exit_fee", "exit_binding", "exit_fixed_price", "exit_premium")
# The line that shows which quarters each product's hedge was settled on.
HEDGE_LINE = {
    "financial_fixed": "hedge",
    "advisory": "hedge",
    "capped_spot": "cap_premium",
    "portfolio": "spot",
}
TERMS = (
    "product",
    "fixed_price_ore",
    "cap_ore",
    "premium_ore",
    "annual_volume_kwh",
    "profile_id",
    "portfolio_id",
)

PLAIN = """
    UPDATE supply_supply SET agreed_start_date = start_date, agreed_stop_date = stop_date,
    site_id = (
        SELECT id FROM grid_gridcontract AS site
        WHERE (site.point_id, site.customer_id) = (supply_supply.point_id, supply_supply.customer_id)
        AND coalesce(site.stop_date, 'infinity') > supply_supply.start_date
        ORDER BY site.start_date LIMIT 1
    );
    UPDATE grid_gridcontract AS site SET annual_kwh = supply.annual_kwh
    FROM supply_supply AS supply
    WHERE supply.site_id = site.id AND site.annual_kwh IS NULL AND supply.annual_kwh IS NOT NULL;

    ALTER TABLE invoicing_claim DISABLE TRIGGER USER;
    UPDATE invoicing_claim AS claim SET facts = claim.facts || jsonb_build_object(
        'revision', coalesce(invoice.details -> 'sources' -> 'revision', '0'),
        'on_paper', EXISTS (
            SELECT FROM invoicing_invoiceline
            WHERE invoice_id = invoice.id AND code = 'paper_invoice' AND NOT is_correction
        )
    )
    FROM invoicing_invoice AS invoice
    WHERE invoice.id = claim.invoice_id AND claim.contract_kind = 'supply' AND claim.month IS NOT NULL;
    SET CONSTRAINTS ALL IMMEDIATE;
    ALTER TABLE invoicing_claim ENABLE TRIGGER USER;
"""


def settlement_fees(apps, schema_editor):
    """The portfolio's fees of today, unless the shares show that others held."""
    Settlement = apps.get_model("supply", "Settlement")
    schema_editor.execute("ALTER TABLE supply_settlement DISABLE TRIGGER USER")
    for settlement in Settlement.objects.select_related("portfolio"):
        portfolio, month = settlement.portfolio, settlement.month
        paid = settlement.shares.aggregate(success=Sum("success_fee"), trades=Sum("trade_fee"))
        trades = portfolio.trades.filter(
            trade_date__year=month.year, trade_date__month=month.month, is_transfer=False
        )
        mwh = sum(abs(trade.mwh) for trade in trades)
        settlement.success_percent = portfolio.success_percent
        gain = -settlement.cost
        if gain > 0 and abs(gain * portfolio.success_percent / 100 - (paid["success"] or 0)) > 0.01:
            settlement.success_percent = round((paid["success"] or 0) * 100 / gain, 2)
        settlement.trade_fee = portfolio.trade_fee
        if mwh and (rate := round((paid["trades"] or 0) / mwh, 2)) in _fees_of(apps, portfolio):
            settlement.trade_fee = rate
        settlement.save()
    schema_editor.execute("SET CONSTRAINTS ALL IMMEDIATE")
    schema_editor.execute("ALTER TABLE supply_settlement ENABLE TRIGGER USER")


def _fees_of(apps, portfolio):
    """Every fee on trades that the portfolio has had. Any other comes of a trade loaded late."""
    return {
        Decimal(str(entry.after["trade_fee"]))
        for entry in _audit(apps, portfolio._meta.db_table).filter(row_id=portfolio.pk)
        if entry.after
    }


def exits(apps, schema_editor):
    """One exit for each day from which a site left something at a cost."""
    Supply, Exit = apps.get_model("supply", "Supply"), apps.get_model("supply", "Exit")
    charges = apps.get_model("invoicing", "Charge").objects.filter(
        contract_kind="supply", code__in=EXIT_CODES
    )
    charged = defaultdict(lambda: defaultdict(list))
    for charge in charges.order_by("pk"):
        charged[charge.contract_id][charge.date + DAY].append(charge)
    left = {*charged, *Exit.objects.values_list("supply", flat=True)}
    left |= set(Supply.objects.exclude(settled_until=None).values_list("pk", flat=True))
    for supply in Supply.objects.filter(pk__in=left):
        ends = _ends_registered(apps, supply)
        stops = {*charged[supply.pk], *supply.exits.values_list("stop_date", flat=True)}
        stops |= {supply.stop_date} if supply.settled_until else set()
        # An earlier last day was registered after a later one, so the latest comes first.
        endings = sorted((stop for stop in stops if stop in ends), reverse=True)
        for stop in [*sorted(stops - set(endings)), *endings]:
            _fill_exit(apps, supply, stop, charged[supply.pk][stop], ends.get(stop))
        if endings:
            supply.agreed_stop_date = ends[endings[0]][1]
            supply.save()


def _ends_registered(apps, supply):
    """By stop date: the day on which it was registered, and the stop date that it replaced."""
    ends = {}
    for entry in _audit(apps, "supply_supply").filter(row_id=supply.pk, before__isnull=False):
        before, after = (_day(side["stop_date"]) for side in (entry.before, entry.after))
        if after and after != before:
            ends[after] = entry.changed_at.astimezone(OSLO).date(), before
    return ends


def _fill_exit(apps, supply, stop, charges, ending):
    Exit = apps.get_model("supply", "Exit")
    rows = list(supply.exits.filter(stop_date=stop).order_by("pk"))
    registered = (_ending_letter(supply, stop) or ending[0]) if ending else stop
    rows = rows or [Exit(supply=supply, stop_date=stop, valued_date=registered, settled=True)]
    amounts = defaultdict(Decimal)
    for charge in charges:
        if charge.code in ("exit_fixed_price", "exit_premium") and not charge.withdrawn:
            amounts[charge.code] += charge.amount
    for row in rows:
        row.kind, row.registered_date = "notice" if ending else "change", registered
        row.waives_fees = not any(c.code in ("exit_fee", "exit_binding") for c in charges)
        row.settle_monthly = bool(supply.settled_until) and stop == supply.stop_date
        row.amounts = {code: str(amount) for code, amount in amounts.items()}
        amounts = {}
        if row.pk and row.charges.filter(withdrawn=True).exists():
            row.paid_at_once_date = row.charges.order_by("pk").last().date
        row.save()
        if row.positions and not ending:
            # These were settled by the exit, and must not be billed as a hedge too.
            closed = {date.fromisoformat(f"{month}-01") for month, *_rest in row.positions}
            for hedge in supply.hedges.filter(month__in=closed):
                hedge.closed_date = max(stop, hedge.month)
                hedge.save()


def _ending_letter(supply, stop):
    """The day of the letter that confirmed this end, which is the day that notice was given."""
    last = stop - DAY
    written = (f"{last:%d.%m.%Y}", f"{last.day} {last:%b %Y}")
    for letter in supply.contract.letters.order_by("-pk"):
        text = " ".join(json.dumps(letter.blocks, ensure_ascii=False).split())
        if supply.point.address in letter.subject and any(day in text for day in written):
            return letter.created_at.astimezone(OSLO).date()
    return None


def standing_hedges(apps, schema_editor):
    """§ 4.4: a hedge that was billed stands, although its product was cut short afterwards."""
    Exit, LeftProduct = apps.get_model("supply", "Exit"), apps.get_model("supply", "LeftProduct")
    Hedge = apps.get_model("supply", "Hedge")
    for entry in _audit(apps, "supply_productperiod").filter(before__product__in=list(HEDGE_LINE)):
        before, after = entry.before, entry.after or {}
        start, stop = _day(before["start_date"]), _day(before["stop_date"]) or date.max
        same = all(after.get(name) == before[name] for name in ("product", "portfolio_id"))
        lost_from = (_day(after["stop_date"]) or date.max) if same else start
        terms = {name: _exact(before[name]) for name in TERMS}
        for first, until in _settled_days(apps, before, start, stop):
            if (first := max(first, lost_from)) >= until:
                continue
            today = entry.changed_at.astimezone(OSLO).date()
            made = Exit.objects.create(
                supply_id=before["supply_id"],
                kind="mended",
                stop_date=first,
                registered_date=today,
                valued_date=today,
                hedged_until=until,
                waives_fees=True,
            )
            hedges = Hedge.objects.filter(supply=before["supply_id"], month=first.replace(day=1))
            LeftProduct.objects.create(
                exit=made,
                start_date=first,
                stop_date=until,
                advisory_positions=[
                    [str(first), str(until), hedge.kwh, str(hedge.price_ore)]
                    for hedge in (hedges if terms["product"] == "advisory" else ())
                ],
                **terms,
            )
            apps.get_model("supply", "Supply").objects.filter(
                pk=before["supply_id"], stop_date__lt=until
            ).exclude(settled_until__gte=until).update(settled_until=until)


def _settled_days(apps, period, start, stop):
    """Month by month, the days of a product period that an invoice has settled its hedge on."""
    lines = apps.get_model("invoicing", "InvoiceLine").objects.filter(
        invoice__contract_kind="supply",
        invoice__contract_id=period["supply_id"],
        invoice__credits=None,
        code=HEDGE_LINE[period["product"]],
        is_correction=False,
        basis__has_key="parts",
    )
    if period["portfolio_id"]:
        shares = apps.get_model("supply", "Share").objects.filter(
            supply=period["supply_id"], settlement__portfolio=period["portfolio_id"]
        )
        lines = lines.filter(month__in=shares.values("settlement__month"))
    found = {}
    for line in lines.order_by("pk"):
        for part in line.basis["parts"]:
            first, until = (line.month + round(q / QUARTERS_A_DAY) * DAY for q in part[:2])
            if first == max(start, line.month) and until <= stop:
                found.setdefault(line.month, (first, until))
    return found.values()


def _audit(apps, table):
    return apps.get_model("core", "AuditEntry").objects.filter(table_name=table).order_by("pk")


def _day(text):
    return date.fromisoformat(text) if text else None


def _exact(value):
    return Decimal(str(value)) if isinstance(value, float) else value


class Migration(migrations.Migration):
    dependencies = [
        ("supply", "0002_exits_as_facts"),
        ("invoicing", "0002_one_rule"),
        ("core", "0002_initial"),
    ]

    operations = [
        migrations.RunSQL(PLAIN, migrations.RunSQL.noop),
        migrations.RunPython(settlement_fees, migrations.RunPython.noop),
        migrations.RunPython(exits, migrations.RunPython.noop),
        migrations.RunPython(standing_hedges, migrations.RunPython.noop),
    ]
