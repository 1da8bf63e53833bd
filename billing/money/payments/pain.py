"""Payouts as a credit transfer initiation, pain.001.001.03."""

from collections.abc import Sequence
from datetime import datetime

from billing.money.payments.models import Payout, PayoutBatch
from billing.output.markup import Element, document, element
from tariffs.periods import OSLO, oslo_date

NAMESPACE = "urn:iso:std:iso:20022:tech:xsd:pain.001.001.03"


def node(path: str, *content: object, **attributes: str) -> Element:
    outer, _slash, inner = path.partition("/")
    if inner:
        return node(outer, node(inner, *content, **attributes))
    return element(f"{{{NAMESPACE}}}{outer}", *content, **attributes)


def render(batch: PayoutBatch, payouts: Sequence[Payout], now: datetime) -> bytes:
    seller = batch.seller
    # Banks refuse an ID that they have seen, so the file cannot be paid twice.
    identity = f"KP-{seller.org_number}-{batch.pk}"

    def totals() -> list[Element]:
        return [
            node("NbOfTxs", len(payouts)),
            node("CtrlSum", sum(payout.amount for payout in payouts)),
        ]

    def party(tag: str) -> Element:
        number = node("Id/OrgId/Othr", node("Id", seller.org_number), node("SchmeNm/Cd", "CUST"))
        return node(tag, node("Nm", seller.name[:70]), number)

    bank = node("BIC", seller.bic) if seller.bic else node("Othr/Id", "NOTPROVIDED")
    created = now.astimezone(OSLO).isoformat(timespec="seconds")
    return document(
        f"{{{NAMESPACE}}}Document",
        {None: NAMESPACE},
        node(
            "CstmrCdtTrfInitn",
            node(
                "GrpHdr",
                node("MsgId", identity),
                node("CreDtTm", created),
                *totals(),
                party("InitgPty"),
            ),
            node(
                "PmtInf",
                node("PmtInfId", identity),
                node("PmtMtd", "TRF"),
                *totals(),
                node("ReqdExctnDt", oslo_date(now)),
                party("Dbtr"),
                node("DbtrAcct", _account(seller.bank_account), node("Ccy", "NOK")),
                node("DbtrAgt/FinInstnId", bank),
                *(_transfer(payout, seller.name) for payout in payouts),
            ),
        ),
    )


def _account(number: str) -> Element:
    return node("Id/Othr", node("Id", number), node("SchmeNm/Cd", "BBAN"))


def _transfer(payout: Payout, seller: str) -> Element:
    customer = payout.customer
    return node(
        "CdtTrfTxInf",
        node("PmtId/EndToEndId", f"KP-{payout.pk}"),
        node("Amt/InstdAmt", payout.amount, Ccy="NOK"),
        node("Cdtr", node("Nm", customer.name[:70]), node("PstlAdr/Ctry", "NO")),
        node("CdtrAcct", _account(payout.account)),
        node("RmtInf/Ustrd", f"Til gode, kundenr. {customer.number}, {seller}"[:140]),
    )
