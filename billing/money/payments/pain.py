"""Payouts as a credit transfer initiation, pain.001.001.03."""

from collections.abc import Sequence
from datetime import datetime

from billing.money.payments.models import Payout, PayoutBatch
from billing.output.markup import Element, document, element
from tariffs.periods import OSLO, oslo_date

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.03"


def e(path: str, *content: object, **attributes: str) -> Element:
    outer, _slash, inner = path.partition("/")
    if inner:
        return e(outer, e(inner, *content, **attributes))
    return element(f"{{{NAMESPACE}}}{outer}", *content, **attributes)


def render(batch: PayoutBatch, payouts: Sequence[Payout], now: datetime) -> bytes:
    seller = batch.seller
    # Banks refuse an ID that they have seen, so the file cannot be paid twice.
    identity = f"KP-{seller.org_number}-{batch.pk}"

    def totals() -> list[Element]:
        return [e("NbOfTxs", len(payouts)), e("CtrlSum", sum(payout.amount for payout in payouts))]

    def party(tag: str) -> Element:
        number = e("Id/OrgId/Othr", e("Id", seller.org_number), e("SchmeNm/Cd", "CUST"))
        return e(tag, e("Nm", seller.name[:70]), number)

    bank = e("BIC", seller.bic) if seller.bic else e("Othr/Id", "NOTPROVIDED")
    created = now.astimezone(OSLO).isoformat(timespec="seconds")
    return document(
        f"{{{NAMESPACE}}}Document",
        {None: NAMESPACE},
        e(
            "CstmrCdtTrfInitn",
            e("GrpHdr", e("MsgId", identity), e("CreDtTm", created), *totals(), party("InitgPty")),
            e(
                "PmtInf",
                e("PmtInfId", identity),
                e("PmtMtd", "TRF"),
                *totals(),
                e("ReqdExctnDt", oslo_date(now)),
                party("Dbtr"),
                e("DbtrAcct", _account(seller.bank_account), e("Ccy", "NOK")),
                e("DbtrAgt/FinInstnId", bank),
                *(_transfer(payout, seller.name) for payout in payouts),
            ),
        ),
    )


def _account(number: str) -> Element:
    return e("Id/Othr", e("Id", number), e("SchmeNm/Cd", "BBAN"))


def _transfer(payout: Payout, seller: str) -> Element:
    customer = payout.customer
    return e(
        "CdtTrfTxInf",
        e("PmtId/EndToEndId", f"KP-{payout.pk}"),
        e("Amt/InstdAmt", payout.amount, Ccy="NOK"),
        e("Cdtr", e("Nm", customer.name[:70]), e("PstlAdr/Ctry", "NO")),
        e("CdtrAcct", _account(payout.account)),
        e("RmtInf/Ustrd", f"Til gode, kundenr. {customer.number}, {seller}"[:140]),
    )
