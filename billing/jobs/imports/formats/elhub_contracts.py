"""Norgespris contracts as Elhub's API gives them."""

from collections import Counter

from django.utils.translation import gettext as _

from billing.contracts.norgespris.elhub import documents, reconciliation
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.documents import json_of
from billing.jobs.imports.reading.source import Source
from tariffs.errors import Refused
from tariffs.schemes.queries import Calendar


def recognises(source: Source) -> bool:
    text = source.head_text.lstrip()
    return text.startswith("{") and '"data"' in text and ("contract" in text or "[]" in text)


def load(source: Source, options: Options) -> Counter[str]:
    contracts, numbers = [], {}

    def fault(number: int, cause: Exception) -> None:
        source.problems.add(_("entry %(number)s: %(cause)s") % {"number": number, "cause": cause})

    try:
        entries = documents.entries(json_of(source))
    except ValueError as error:
        source.problems.refuse(error)
    for number, entry in enumerate(entries, 1):
        try:
            if contract := documents.parse(entry):
                contracts.append(contract)
                numbers[contract.elhub_id] = number
        except ValueError as error:
            fault(number, error)
    source.problems.check()
    counts: Counter[str] = Counter()
    calendar = Calendar()
    for contract in reconciliation.in_order(contracts):
        try:
            counts[reconciliation.take_in(contract, calendar=calendar, now=options.now)] += 1
        except Refused as refusal:
            fault(numbers[contract.elhub_id], refusal)
    return counts
