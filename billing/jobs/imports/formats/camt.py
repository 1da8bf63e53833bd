"""The bank's debit and credit notification, camt.054, in versions 02 to 08."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.jobs.imports.formats import bank
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.documents import XmlNode, xml_nodes, xml_root
from billing.jobs.imports.reading.source import Source
from billing.money.payments.matching import Transaction
from tariffs import parsing
from tariffs.money import ZERO, rounded
from tariffs.periods import oslo_date


def recognises(source: Source) -> bool:
    return xml_root(source) == "Document" and "BkToCstmrDbtCdtNtfctn" in source.head_text


def load(source: Source, options: Options) -> Counter[str]:
    source.require_at_most(bank.MEGABYTES)
    transactions: list[Transaction] = []
    identity, left_out = "", 0
    for node in xml_nodes(source, "GrpHdr", "Ntfctn"):
        if node.name == "GrpHdr":
            identity = node.text("MsgId")
            continue
        number = node.one("Acct/Id/IBAN", "Acct/Id/Othr/Id").text()
        account = re.sub(r"^NO\d\d", "", re.sub(r"[ .]", "", number))[:40]
        entries = node.all("Ntry")
        _check_summary(node, entries)
        for entry in entries:
            credit = entry.one("CdtDbtInd").value(
                lambda t: parsing.choice(t, {"CRDT": True, "DBIT": False})
            )
            reversal = entry.text("RvslInd").lower() in ("true", "1")
            # Other debits are the seller's own payments.
            if (entry.text("Sts/Cd") or entry.text("Sts")) == "BOOK" and (credit or reversal):
                transactions += _payments(entry, account, 1 if credit else -1)
            else:
                left_out += 1
    if left_out:
        note = _("Entries that are money going out, or not booked, and are left out: %(count)s.")
        source.notes.append(note % {"count": left_out})
    return bank.store(source, transactions, format="camt", identity=identity)


def _amount(node: XmlNode) -> Decimal:
    amount = node.value(lambda text: parsing.bounded(text, 0, 10**11))
    if amount != rounded(amount):
        node.refuse(_("An amount has at most two decimals."))
    return rounded(amount)


def _day(text: str) -> date:
    return oslo_date(parsing.instant(text)[0]) if "T" in text else parsing.day(text[:10])


def _require_equal(node: XmlNode | None, found: Decimal | int) -> None:
    if node and _amount(node) != found:
        cause = _("The sums do not agree. It states %(stated)s, but they come to %(found)s.")
        node.source.problems.add(cause % {"stated": node.text(), "found": found}, line=node.line)


def _check_summary(notification: XmlNode, entries: list[XmlNode]) -> None:
    for name, sides in (("Ttl", "CRDT DBIT"), ("TtlCdt", "CRDT"), ("TtlDbt", "DBIT")):
        amounts = [_amount(e.one("Amt")) for e in entries if e.text("CdtDbtInd") in sides.split()]
        _require_equal(notification.first(f"TxsSummry/{name}Ntries/NbOfNtries"), len(amounts))
        _require_equal(notification.first(f"TxsSummry/{name}Ntries/Sum"), sum(amounts, ZERO))


def _payments(entry: XmlNode, account: str, sign: int) -> Iterator[Transaction]:
    total, details = entry.one("Amt"), entry.all("NtryDtls/TxDtls")
    day = entry.one("BookgDt/Dt", "BookgDt/DtTm", "ValDt/Dt").value(_day)
    currency = total.element.get("Ccy", "NOK")[:3]
    for group in entry.all("NtryDtls"):
        if group.all("TxDtls"):
            _require_equal(group.first("Btch/NbOfTxs"), len(group.all("TxDtls")))
    found = []
    for detail in details or [entry]:
        own = [
            *detail.all("Amt"),
            *detail.all("AmtDtls/TxAmt/Amt"),
            *detail.all("AmtDtls/InstdAmt/Amt"),
        ]
        own = [node for node in own if node.element.get("Ccy", currency) == currency]
        if not own and len(details) > 1:
            detail.refuse(_("“%(key)s” is missing.") % {"key": f"Amt ({currency})"})
        against = detail.text("CdtDbtInd") not in ("", entry.text("CdtDbtInd"))
        amount = _amount(own[0] if own else total) * (-1 if against else 1)
        found.append(amount)
        text = " ".join(node.text() for node in detail.all("RmtInf/Ustrd"))
        for kid, part in _by_kid(detail, amount):
            if part:
                yield Transaction(
                    account,
                    day,
                    sign * part,
                    kid=parsing.tidy(kid).replace(" ", "")[:35],
                    reference=(detail.text("Refs/AcctSvcrRef") or entry.text("AcctSvcrRef"))[:40],
                    payer=parsing.tidy(detail.text("RltdPties/Dbtr/Nm", "RltdPties/Dbtr/Pty/Nm"))[
                        :140
                    ],
                    text=parsing.tidy(text)[:300],
                    currency=currency,
                )
    _require_equal(total, sum(found, ZERO))


def _by_kid(detail: XmlNode, amount: Decimal) -> list[tuple[str, Decimal]]:
    """One transfer may name several invoices. Unless their amounts add up, staff share it out."""
    blocks = [block for block in detail.all("RmtInf/Strd") if block.text("CdtrRefInf/Ref")]
    kids = [block.text("CdtrRefInf/Ref") for block in blocks]
    stated = [block.first("RfrdDocAmt/RmtdAmt") for block in blocks]
    parts = [_amount(node) for node in stated if node]
    if len(kids) > 1 and len(parts) == len(kids) and sum(parts) == amount:
        return list(zip(kids, parts, strict=True))
    return [(",".join(dict.fromkeys(kids)), amount)]
