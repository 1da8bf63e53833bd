"""The product's own table of customers: a row per customer and metering point."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from functools import partial
from itertools import islice

from django.utils.translation import gettext as _

from billing.contracts.grid.register.operations import update_register
from billing.contracts.grid.register.rights import check_rows
from billing.contracts.grid.register.rows import ContractCells, HomesCells, RegisterRow, Tell
from billing.jobs.imports.formats.meter_values import METER_HEADINGS
from billing.jobs.imports.problems import Options
from billing.jobs.imports.reading.tables import Layout, Row, Table, text_of
from billing.jobs.imports.series.price_series import area_of
from billing.records import identifiers
from billing.records.customers.models import Customer
from tariffs import parsing
from tariffs.grid.models import Tariff
from tariffs.money import rounded
from tariffs.periods import DAY
from tariffs.use import Use

CUSTOMER_HEADINGS = "kundenummer kundenr"
START_HEADINGS = "startdato fra_dato frå_dato fra oppstart"
END_HEADINGS = "sluttdato til_dato til"
LAYOUT = Layout(
    required={
        "customer_number": CUSTOMER_HEADINGS,
        "name": "navn namn kundenavn",
        "address": "adresse postadresse",
        "postcode": "postnummer postnr",
        "city": "poststed poststad sted by",
        "meter_id": METER_HEADINGS,
        "municipality": "kommunenummer kommunenr kommune",
        "price_area": "prisområde område prisomrade",
        "use": "bruk brukstype kundetype kundegruppe",
        "start_date": START_HEADINGS,
    },
    optional={
        "tariff": "nettariff nettleietariff",
        "email": "e_post e_postadresse",
        "phone": "telefon telefonnummer mobil tlf",
        "org_number": "organisasjonsnummer orgnr orgnummer",
        "national_id": "fødselsnummer fodselsnummer fnr personnummer",
        "bank_account": "kontonummer kontonr bankkonto",
        "site_address": "anleggsadresse",
        "end_date": END_HEADINGS,
        "norgespris_from": "norgespris_fra norgespris_frå",
        "dwellings": "boenheter boliger bueiningar antall_boenheter",
        "holiday_homes": "fritidsboliger fritidsbustader hytter",
        "other_use_percent": "annen_bruk_prosent annen_bruk",
        "annual_kwh": "årsforbruk årsforbruk_kwh",
        "fuse_amperes": "hovedsikring sikring hovudsikring sikring_ampere",
        "manual_meter": "manuell_måler manuell_målar",
        "reduced_tax": "redusert_elavgift",
        "changed_from": "endret_fra endra_frå",
        "industry_code": "næringskode",
        "language": "språk",
    },
)
USES = {
    **{use: use for use in Use.values},
    **dict.fromkeys(("husholdning", "hushald", "bolig"), Use.HOUSEHOLD),
    **dict.fromkeys(("fritidsbolig", "fritid", "hytte"), Use.HOLIDAY_HOME),
    **dict.fromkeys(("boligselskap", "borettslag", "sameie"), Use.HOUSING_COMPANY),
    **dict.fromkeys(("gårdsnett", "gårds- og grendeverk", "grendeverk"), Use.FARM_GRID),
    **dict.fromkeys(("næring", "bedrift"), Use.BUSINESS),
}
MOST_NOTES, MOST_LINES_NAMED = 200, 20
# In some banks, one account number in three is also a valid identity number.
ACCOUNTS_TO_JUDGE_BY = 10
LANGUAGES = {"nb": "nb", "en": "en", "no": "nb", "norsk": "nb", "engelsk": "en", "english": "en"}


def customer_number(text: str) -> str:
    """A spreadsheet's number formats must not make a second customer of the same one."""
    number = re.sub(r"^'|(?<=\d)[.,]00?$", "", unicodedata.normalize("NFKC", text_of(30)(text)))
    if re.fullmatch(r"\d{1,3}([.,]\d{3})+|\d([.,]\d+)?[eE]\+\d+", number):
        cause = _("%(value)s has been formatted as a number. Format the column as text.")
        raise ValueError(cause % {"value": parsing.quoted(number)})
    return number.replace(" ", "") if re.fullmatch(r"\d{1,3}( \d{3})+", number) else number


def load(table: Table, options: Options) -> Counter[str]:
    table.source.require_at_most(200)
    tariffs = {tariff.code: tariff.pk for tariff in Tariff.objects.all()}
    has_ends = "end_date" in table.positions
    rows = [parsed for row in table.rows() if (parsed := _parse(row, tariffs, has_ends))]
    if "tariff" not in table.positions:
        table.source.notes.append(
            _("With no tariff, new sites count as in another company's grid.")
        )

    def fault(row: RegisterRow, cause: str, column: str) -> None:
        table.problems.add(cause, line=row.line, column=table.heading(column))

    _refuse_identity_numbers(rows, fault)
    if options.staff:
        check_rows(rows, options.staff, fault)
        # Further faults would quote what is stored about those customers and sites.
        table.problems.check()
    notes: list[tuple[int, str, str]] = []
    counts = update_register(
        rows,
        fault=fault,
        note=lambda row, text, column: notes.append((row.line, table.heading(column), text)),
        before_writing=table.problems.check,
        by=options.author,
        now=options.now,
    )
    table.source.notes += _gathered(notes)
    return counts


def _gathered(notes: list[tuple[int, str, str]]) -> Iterator[str]:
    """One note for all the lines that the same is said of."""
    lines: dict[tuple[str, str], list[str]] = {}
    for line, column, text in sorted(set(notes)):
        lines.setdefault((column, text), []).append(str(line))
    for (column, text), own in islice(lines.items(), MOST_NOTES):
        where = ", ".join(own[:MOST_LINES_NAMED]) + (" …" if own[MOST_LINES_NAMED:] else "")
        facts = {"lines": where, "column": column, "text": text}
        yield _("Line %(lines)s, column %(column)s: %(text)s") % facts
    if len(lines) > MOST_NOTES:
        yield _("There are more notes than these %(count)s.") % {"count": MOST_NOTES}


def _refuse_identity_numbers(rows: Sequence[RegisterRow], fault: Tell) -> None:
    """Find them among customer and account numbers, where one alone may be valid as both.

    So a customer number that is stored already passes, and accounts are judged as a column.
    """
    cause = _("This looks like a national identity number in the wrong column.")
    doubtful = {row.number for row in rows if identifiers.is_national_id(row.number)}
    doubtful -= set(Customer.objects.filter(number__in=doubtful).values_list("number", flat=True))
    accounts = {str(row.customer.get("bank_account", "")) for row in rows} - {""}
    is_wrong_column = len(accounts) >= ACCOUNTS_TO_JUDGE_BY and all(
        map(identifiers.is_national_id, accounts)
    )
    for row in rows:
        if row.number in doubtful:
            fault(row, cause, "customer_number")
        account = row.customer.get("bank_account")
        if account and (is_wrong_column or account == row.customer.get("national_id")):
            fault(row, cause, "bank_account")


def _parse(row: Row, tariffs: dict[str, int], has_ends: bool) -> RegisterRow | None:
    def given(**parsers: Callable[[str], object]) -> dict[str, object]:
        """Parse these columns, and leave out the empty ones."""
        read = {
            name: (row.required if name in LAYOUT.required else row.optional)(name, parse)
            for name, parse in parsers.items()
        }
        return {name: value for name, value in read.items() if value is not None}

    end_date = row.optional("end_date", parsing.day)
    parsed = RegisterRow(
        line=row.line,
        number=row.required("customer_number", customer_number),
        meter_id=row.required("meter_id", identifiers.meter_id),
        start_date=row.required("start_date", parsing.day),
        customer=given(
            name=_words(200),
            address=_words(200),
            postcode=identifiers.postcode,
            city=_words(80),
            email=identifiers.email,
            phone=identifiers.phone,
            org_number=identifiers.org_number,
            bank_account=identifiers.bank_account,
            national_id=identifiers.national_id,
            language=partial(parsing.choice, choices=LANGUAGES),
        ),
        point=given(
            municipality=identifiers.municipality,
            price_area=area_of,
            site_address=_words(300),
            fuse_amperes=_count(100_000, 1),
            manual_meter=parsing.yes_or_no,
        ),
        contract=_contract_cells(row),
        homes=_homes_cells(row),
        norgespris_from=row.optional("norgespris_from", parsing.day),
        changed_from=row.optional("changed_from", parsing.day),
        open_ended=has_ends and end_date is None,
    )
    if tariff_id := row.optional("tariff", partial(_tariff, tariffs)):
        parsed.contract["tariff_id"] = tariff_id
    if end_date and row.sound:
        parsed.contract["stop_date"] = end_date + DAY
        if end_date < parsed.start_date:
            row.fault(_("The last day is before the first."), "end_date")
    return parsed if row.sound else None


def _contract_cells(row: Row) -> ContractCells:
    cells: ContractCells = {"use": row.required("use", partial(parsing.choice, choices=USES))}
    if (annual_kwh := row.optional("annual_kwh", _yearly_kwh)) is not None:
        cells["annual_kwh"] = annual_kwh
    if (reduced_tax := row.optional("reduced_tax", parsing.yes_or_no)) is not None:
        cells["reduced_tax"] = reduced_tax
    if (industry_code := row.optional("industry_code", text_of(10))) is not None:
        cells["industry_code"] = industry_code
    return cells


def _homes_cells(row: Row) -> HomesCells:
    cells: HomesCells = {}
    if (dwellings := row.optional("dwellings", _count(30_000))) is not None:
        cells["dwellings"] = dwellings
    if (holiday_homes := row.optional("holiday_homes", _count(30_000))) is not None:
        cells["holiday_homes"] = holiday_homes
    if (other_use := row.optional("other_use_percent", _percent)) is not None:
        cells["other_use_percent"] = other_use
    return cells


def _words(length: int) -> Callable[[str], str]:
    """Text that is printed on invoices, where an identity number must never end up."""

    def parse(text: str) -> str:
        if parsing.without_identity_numbers(text) != text:
            raise ValueError(_("This looks like a national identity number in the wrong column."))
        return text_of(length)(text)

    return parse


def _count(highest: int, lowest: int = 0) -> Callable[[str], int]:
    return partial(parsing.whole_number, low=lowest, high=highest)


def _yearly_kwh(text: str) -> int:
    kwh = parsing.whole_number(text, low=0, high=10**11)
    # A spreadsheet drops a leading zero.
    if kwh >= 10**9 and identifiers.is_national_id(f"{kwh:011}"):
        raise ValueError(_("This looks like a national identity number in the wrong column."))
    return kwh


def _percent(text: str) -> Decimal:
    return rounded(parsing.bounded(text.replace("%", ""), 0, 100))


def _tariff(tariffs: dict[str, int], text: str) -> int:
    code = parsing.tidy(text).lower().removesuffix(".yml")
    if code not in tariffs:
        raise ValueError(
            _("The tariff %(text)s is not known. Load its file first.")
            % {"text": parsing.quoted(text)}
        )
    return tariffs[code]
