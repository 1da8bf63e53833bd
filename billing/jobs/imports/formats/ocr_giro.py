"""OCR giro: records of 80 characters, in assignments within a transmission.

The library netsgiro drops the minus sign and leaves the sums unchecked, so this reads them.
"""

import re
from collections import Counter
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from billing.jobs.imports.formats import bank
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.source import Source
from billing.money.payments.matching import Transaction
from tariffs import parsing

WIDTH = 80
MAY_FOLLOW = {
    "": ("10",),
    "10": ("20", "89"),
    "20": ("30", "88"),
    "30": ("31",),
    "31": ("30", "32", "88"),
    "32": ("30", "88"),
    "88": ("20", "89"),
    "89": ("10",),
}


@dataclass
class Part:
    """An assignment or a transmission, as far as it is read."""

    records: int = 0
    amounts: list[int] = field(default_factory=list)


def recognises(source: Source) -> bool:
    return bool(re.match(r"\s*NY\d{6}", source.head_text))


def load(source: Source, options: Options) -> Counter[str]:
    transactions: list[Transaction] = []
    last, account, identity, line = "", "", "", 0
    whole, part = Part(), Part()
    for line, text in enumerate(re.split(r"\r\n|\r|\n", source.text(megabytes=bank.MEGABYTES)), 1):
        record = text.rstrip(" \t\x1a").ljust(WIDTH)
        if not record.strip():
            continue
        kind = record[6:8]
        if len(record) > WIDTH or not record.startswith("NY") or kind not in MAY_FOLLOW[last]:
            source.problems.refuse(
                _("This is not the OCR record that should come here."), line=line
            )
        last = kind
        whole, part = Part() if kind == "10" else whole, Part() if kind == "20" else part
        whole.records, part.records = whole.records + 1, part.records + 1
        try:
            if kind == "10":
                identity += record[8:31]
            elif kind == "20":
                account = _account(record)
            elif kind == "30":
                ore = _signed(record[31:49])
                whole.amounts.append(ore)
                part.amounts.append(ore)
                kid = record[49:74].strip()
                transactions.append(
                    Transaction(account, _day(record[15:21]), Decimal(ore).scaleb(-2), kid)
                )
            elif kind == "31":
                transactions[-1] = transactions[-1]._replace(reference=record[25:34])
            elif kind == "32":
                transactions[-1] = transactions[-1]._replace(text=parsing.tidy(record[15:55]))
            else:
                _check_end(record, part if kind == "88" else whole)
        except ValueError as error:
            source.problems.refuse(error, line=line)
    if last != "89":
        source.problems.refuse(_("The file is cut short: its end record is missing."), line=line)
    return bank.store(
        source, [t for t in transactions if t.amount], format="ocr", identity=identity
    )


def _account(record: str) -> str:
    if record[2:4] != "09":
        raise ValueError(_("This assignment is of another service than OCR giro."))
    return record[24:35]


def _signed(text: str) -> int:
    if not re.fullmatch(r"0*-?0*[0-9]{1,14}", text):
        raise ValueError(_("%(text)s is not a number.") % {"text": parsing.quoted(text)})
    return int(text.replace("-", "")) * (-1 if "-" in text else 1)


def _day(text: str) -> date:
    return parsing.day(f"{text[:2]}.{text[2:4]}.{text[4:]}")


def _check_end(record: str, part: Part) -> None:
    stated = _signed(record[8:16]), _signed(record[16:24]), _signed(record[24:41])
    found = len(part.amounts), part.records, sum(part.amounts)
    # The end record has no place for a sign, so a negative sum may stand without one.
    if stated not in (found, (*found[:2], abs(found[2]))):
        cause = _(
            "The sums do not agree. Payments, records and øre are stated as "
            "%(stated)s, but are %(found)s."
        )
        raise ValueError(cause % {"stated": stated, "found": found})
