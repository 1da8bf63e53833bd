"""An invoice or credit note as EHF Billing 3.0, which is Peppol BIS Billing 3 in UBL 2.1."""

from base64 import b64encode
from decimal import Decimal
from typing import Any

from billing.invoicing import display, documents
from billing.invoicing.models import Invoice, InvoiceLine
from billing.output.markup import Element, document, element
from tariffs.money import ORE, ZERO, plain, rounded, vat_by_rate
from tariffs.periods import Days, Month

UBL = "urn:oasis:names:specification:ubl:schema:xsd:"
BASIC, AGGREGATE = f"{UBL}CommonBasicComponents-2", f"{UBL}CommonAggregateComponents-2"
CUSTOMIZATION = "urn:cen.eu:en16931:2017#compliant#urn:fdc:peppol.eu:2017:poacc:billing:3.0"
PROFILE = "urn:fdc:peppol.eu:2017:poacc:billing:01:1.0"
UNITS = {"kWh": "KWH", "kW": "KWT", "month": "MON", "week": "WEE"}
ORG_NUMBER_SCHEME = "0192"
OUTSIDE_VAT = "Beløpet inngår ikke i grunnlaget for merverdiavgift"


def b(name: str, value: object, **attributes: str) -> Element:
    return element(f"{{{BASIC}}}{name}", value, **attributes)


def a(name: str, *children: Element) -> Element:
    return element(f"{{{AGGREGATE}}}{name}", *children)


def money(name: str, amount: Decimal) -> Element:
    return b(name, plain(amount + 0, 2), currencyID="NOK")


def render(invoice: Invoice, pdf: bytes | None = None) -> bytes:
    is_note, lines = bool(invoice.credits_id), list(invoice.lines.all())
    # A credit note states what it takes back as positive amounts.
    kind, sign = ("CreditNote", -1) if is_note else ("Invoice", 1)
    seller, buyer = invoice.seller_copy, invoice.buyer_copy
    corrected = [days for line in lines if (days := _corrected(line))]
    periods = [invoice.days, *corrected]
    payable = ZERO if invoice.details.get("collected_by") else display.to_pay_of(invoice)
    prepaid = ZERO if is_note else invoice.total - payable
    content = b64encode(pdf or documents.pdf_of(invoice)).decode()
    file = {"mimeCode": "application/pdf", "filename": f"{invoice.file_stem}.pdf"}
    return document(
        f"{{{UBL}{kind}-2}}{kind}",
        {None: f"{UBL}{kind}-2", "cac": AGGREGATE, "cbc": BASIC},
        b("CustomizationID", CUSTOMIZATION),
        b("ProfileID", PROFILE),
        b("ID", invoice.number),
        b("IssueDate", invoice.date),
        b("DueDate", None if is_note else invoice.due_date),
        b(f"{kind}TypeCode", 381 if is_note else 380),
        b("Note", invoice.details.get("reason") or invoice.place),
        b("DocumentCurrencyCode", "NOK"),
        b("BuyerReference", buyer["reference"] or buyer["number"]),
        _period(Days(min(p.start for p in periods), max(p.stop for p in periods))),
        a(
            "BillingReference",
            a("InvoiceDocumentReference", b("ID", invoice.details.get("credited_number"))),
        ),
        a(
            "AdditionalDocumentReference",
            b("ID", invoice.meter_id, schemeID="AVE"),
            b("DocumentTypeCode", 130),
        )
        if invoice.meter_id
        else None,
        a(
            "AdditionalDocumentReference",
            b("ID", invoice.file_stem),
            a("Attachment", b("EmbeddedDocumentBinaryObject", content, **file)),
        ),
        a("AccountingSupplierParty", _party(seller, sells=True)),
        a("AccountingCustomerParty", _party(buyer, sells=False)),
        a(
            "PaymentMeans",
            b("PaymentMeansCode", 30),
            b("PaymentDueDate", invoice.due_date if is_note else None),
            b("PaymentID", invoice.kid),
            a("PayeeFinancialAccount", b("ID", seller["bank_account"])),
        ),
        a("TaxTotal", money("TaxAmount", sign * invoice.vat), *_subtotals(lines, sign)),
        a(
            "LegalMonetaryTotal",
            money("LineExtensionAmount", sign * (invoice.total - invoice.vat)),
            money("TaxExclusiveAmount", sign * (invoice.total - invoice.vat)),
            money("TaxInclusiveAmount", sign * invoice.total),
            money("PrepaidAmount", prepaid) if prepaid else None,
            money("PayableAmount", sign * invoice.total - prepaid),
        ),
        *(_line(line, kind, sign) for line in lines),
    )


def _party(party: dict[str, Any], *, sells: bool) -> Element:
    number = party["org_number"]
    registers = [(f"NO{number}MVA", "VAT"), ("Foretaksregisteret", "TAX")] if sells else []
    return a(
        "Party",
        b("EndpointID", number, schemeID=ORG_NUMBER_SCHEME),
        a("PartyIdentification", b("ID", party.get("number"))),
        a(
            "PostalAddress",
            b("StreetName", party["address"]),
            b("CityName", party["city"]),
            b("PostalZone", party["postcode"]),
            a("Country", b("IdentificationCode", "NO")),
        ),
        *(
            a("PartyTaxScheme", b("CompanyID", key), a("TaxScheme", b("ID", s)))
            for key, s in registers
        ),
        a(
            "PartyLegalEntity",
            b("RegistrationName", party["name"]),
            b("CompanyID", number, schemeID=ORG_NUMBER_SCHEME),
        ),
    )


def _period(days: Days) -> Element:
    return a("InvoicePeriod", b("StartDate", days.start), b("EndDate", days.last))


def _corrected(line: InvoiceLine) -> Days | None:
    return Month.of(line.month).days if line.is_correction and line.month else None


def _category(name: str, rate: Decimal | None, reason: str = "") -> Element:
    """What is outside VAT is E, since O cannot stand beside the other categories."""
    return a(
        name,
        b("ID", "E" if rate is None else "S" if rate else "Z"),
        b("Percent", plain(rate or ZERO)),
        b("TaxExemptionReason", reason if rate is None else None),
        a("TaxScheme", b("ID", "VAT")),
    )


def _subtotals(lines: list[InvoiceLine], sign: int) -> list[Element]:
    sums: list[tuple[Decimal | None, tuple[Decimal, Decimal]]] = [*vat_by_rate(lines).items()]
    if outside := [line.amount for line in lines if line.vat_percent is None]:
        sums.append((None, (sum(outside, ZERO), ZERO)))
    return [
        a(
            "TaxSubtotal",
            money("TaxableAmount", sign * base),
            money("TaxAmount", sign * vat),
            _category("TaxCategory", rate, OUTSIDE_VAT),
        )
        for rate, (base, vat) in sums
    ]


def _line(line: InvoiceLine, kind: str, sign: int) -> Element:
    amount, unit = sign * line.amount, UNITS.get(line.unit, "EA")
    quantity, price = abs(line.quantity), abs(line.unit_price)
    if not quantity and amount:
        quantity, unit = Decimal(1), "EA"
    # The shown price is rounded, and the rules want quantity times price to give the amount.
    if abs(quantity * price - abs(amount)) > ORE:
        price = rounded(abs(amount) / quantity, Decimal("1e-12"))
    name = "CreditedQuantity" if kind == "CreditNote" else "InvoicedQuantity"
    return a(
        f"{kind}Line",
        b("ID", line.position),
        b(name, plain(-quantity if amount < 0 else quantity), unitCode=unit),
        money("LineExtensionAmount", amount),
        _period(days) if (days := _corrected(line)) else None,
        a(
            "Item",
            b("Name", line.text),
            a("SellersItemIdentification", b("ID", line.code)),
            _category("ClassifiedTaxCategory", line.vat_percent),
        ),
        a("Price", money("PriceAmount", price)),
    )
