"""An invoice or credit note as EHF Billing 3.0, which is Peppol BIS Billing 3 in UBL 2.1."""

from base64 import b64encode
from collections.abc import Mapping
from decimal import Decimal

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


def basic(name: str, value: object, **attributes: str) -> Element:
    """Make an element of UBL's basic components, which holds a value."""
    return element(f"{{{BASIC}}}{name}", value, **attributes)


def aggregate(name: str, *children: Element) -> Element:
    """Make an element of UBL's aggregate components, which holds other elements."""
    return element(f"{{{AGGREGATE}}}{name}", *children)


def money(name: str, amount: Decimal) -> Element:
    return basic(name, plain(amount + 0, 2), currencyID="NOK")


def render(invoice: Invoice, pdf: bytes | None = None) -> bytes:
    """Write the XML, with the PDF embedded."""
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
        basic("CustomizationID", CUSTOMIZATION),
        basic("ProfileID", PROFILE),
        basic("ID", invoice.number),
        basic("IssueDate", invoice.date),
        basic("DueDate", None if is_note else invoice.due_date),
        basic(f"{kind}TypeCode", 381 if is_note else 380),
        basic("Note", invoice.details.get("reason") or invoice.place),
        basic("DocumentCurrencyCode", "NOK"),
        basic("BuyerReference", buyer["reference"] or buyer["number"]),
        _period(Days(min(p.start for p in periods), max(p.stop for p in periods))),
        aggregate(
            "BillingReference",
            aggregate(
                "InvoiceDocumentReference", basic("ID", invoice.details.get("credited_number"))
            ),
        ),
        aggregate(
            "AdditionalDocumentReference",
            basic("ID", invoice.meter_id, schemeID="AVE"),
            basic("DocumentTypeCode", 130),
        )
        if invoice.meter_id
        else None,
        aggregate(
            "AdditionalDocumentReference",
            basic("ID", invoice.file_stem),
            aggregate("Attachment", basic("EmbeddedDocumentBinaryObject", content, **file)),
        ),
        aggregate("AccountingSupplierParty", _party(seller, sells=True)),
        aggregate("AccountingCustomerParty", _party(buyer, sells=False)),
        aggregate(
            "PaymentMeans",
            basic("PaymentMeansCode", 30),
            basic("PaymentDueDate", invoice.due_date if is_note else None),
            basic("PaymentID", invoice.kid),
            aggregate("PayeeFinancialAccount", basic("ID", seller["bank_account"])),
        ),
        aggregate("TaxTotal", money("TaxAmount", sign * invoice.vat), *_subtotals(lines, sign)),
        aggregate(
            "LegalMonetaryTotal",
            money("LineExtensionAmount", sign * (invoice.total - invoice.vat)),
            money("TaxExclusiveAmount", sign * (invoice.total - invoice.vat)),
            money("TaxInclusiveAmount", sign * invoice.total),
            money("PrepaidAmount", prepaid) if prepaid else None,
            money("PayableAmount", sign * invoice.total - prepaid),
        ),
        *(_line(line, kind, sign) for line in lines),
    )


def _party(party: Mapping[str, str], *, sells: bool) -> Element:
    number = party["org_number"]
    registers = [(f"NO{number}MVA", "VAT"), ("Foretaksregisteret", "TAX")] if sells else []
    return aggregate(
        "Party",
        basic("EndpointID", number, schemeID=ORG_NUMBER_SCHEME),
        aggregate("PartyIdentification", basic("ID", party.get("number"))),
        aggregate(
            "PostalAddress",
            basic("StreetName", party["address"]),
            basic("CityName", party["city"]),
            basic("PostalZone", party["postcode"]),
            aggregate("Country", basic("IdentificationCode", "NO")),
        ),
        *(
            aggregate(
                "PartyTaxScheme",
                basic("CompanyID", key),
                aggregate("TaxScheme", basic("ID", scheme)),
            )
            for key, scheme in registers
        ),
        aggregate(
            "PartyLegalEntity",
            basic("RegistrationName", party["name"]),
            basic("CompanyID", number, schemeID=ORG_NUMBER_SCHEME),
        ),
    )


def _period(days: Days) -> Element:
    return aggregate("InvoicePeriod", basic("StartDate", days.start), basic("EndDate", days.last))


def _corrected(line: InvoiceLine) -> Days | None:
    return Month.of(line.month).days if line.is_correction and line.month else None


def _category(name: str, rate: Decimal | None, reason: str = "") -> Element:
    """What is outside VAT is E, since O cannot stand beside the other categories."""
    return aggregate(
        name,
        basic("ID", "E" if rate is None else "S" if rate else "Z"),
        basic("Percent", plain(rate or ZERO)),
        basic("TaxExemptionReason", reason if rate is None else None),
        aggregate("TaxScheme", basic("ID", "VAT")),
    )


def _subtotals(lines: list[InvoiceLine], sign: int) -> list[Element]:
    sums: list[tuple[Decimal | None, tuple[Decimal, Decimal]]] = [*vat_by_rate(lines).items()]
    if outside := [line.amount for line in lines if line.vat_percent is None]:
        sums.append((None, (sum(outside, ZERO), ZERO)))
    return [
        aggregate(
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
    return aggregate(
        f"{kind}Line",
        basic("ID", line.position),
        basic(name, plain(-quantity if amount < 0 else quantity), unitCode=unit),
        money("LineExtensionAmount", amount),
        _period(days) if (days := _corrected(line)) else None,
        aggregate(
            "Item",
            basic("Name", line.text),
            aggregate("SellersItemIdentification", basic("ID", line.code)),
            _category("ClassifiedTaxCategory", line.vat_percent),
        ),
        aggregate("Price", money("PriceAmount", price)),
    )
