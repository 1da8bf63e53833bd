"""Small bank files. A payment is a KID and kroner, negative for a reversal."""

from decimal import Decimal

from tests.support import world


def ocr(*payments, on="2026-02-19", account=None, number=1, total=None):
    account, day = account or world.seller().bank_account, f"{world.day(on):%d%m%y}"
    ore = [int(Decimal(amount) * 100) for _kid, amount in payments]
    total = abs(sum(ore)) if total is None else total
    records = [f"NY00001000008080{number:07}00010200", f"NY090020{1:09}{number:07}{account}"]
    for index, ((kid, _amount), amount) in enumerate(zip(payments, ore, strict=True), 1):
        sign = "-" if amount < 0 else "0"
        records.append(f"NY091030{index:07}{day}0119100001{sign}{abs(amount):017}{kid:>25}")
        records.append(f"NY091031{index:07}{0:010}{index:09}")
    records.append(f"NY090088{len(ore):08}{len(records):08}{total:017}{day * 3}")
    records.append(f"NY000089{len(ore):08}{len(records) + 1:08}{total:017}{day}")
    return "".join(record.ljust(80, "0") + "\n" for record in records)


def camt(*payments, on="2026-02-19", account=None, number=1, total=None, version="02"):
    def detail(kid, amount):
        said = f"<Strd><CdtrRefInf><Ref>{kid}</Ref></CdtrRefInf></Strd>"
        said = said if kid.isdigit() else f"<Ustrd>{kid}</Ustrd>"
        own = f'<Amt Ccy="NOK">{abs(Decimal(amount))}</Amt>'
        own = f"<AmtDtls><TxAmt>{own}</TxAmt></AmtDtls>" if version == "02" else own
        return f"<TxDtls>{own}<RmtInf>{said}</RmtInf></TxDtls>"

    def entry(side, group):
        amount = total or abs(sum(Decimal(amount) for _kid, amount in group))
        status = "BOOK" if version == "02" else "<Cd>BOOK</Cd>"
        return (
            f'<Ntry><Amt Ccy="NOK">{amount}</Amt>{side}<Sts>{status}</Sts><BookgDt><Dt>{on}</Dt>'
            f"</BookgDt><NtryDtls>{''.join(detail(*each) for each in group)}</NtryDtls></Ntry>\n"
        )

    sides = {
        "<CdtDbtInd>DBIT</CdtDbtInd><RvslInd>true</RvslInd>": [
            p for p in payments if Decimal(p[1]) < 0
        ],
        "<CdtDbtInd>CRDT</CdtDbtInd>": [p for p in payments if Decimal(p[1]) > 0],
    }
    return (
        f'<Document xmlns="urn:iso:std:iso:20022:tech:xsd:camt.054.001.{version}">'
        f"<BkToCstmrDbtCdtNtfctn><GrpHdr><MsgId>{number}</MsgId></GrpHdr><Ntfctn><Acct><Id><Othr>"
        f"<Id>{account or world.seller().bank_account}</Id></Othr></Id></Acct>\n"
        f"{''.join(entry(side, group) for side, group in sides.items() if group)}"
        "</Ntfctn></BkToCstmrDbtCdtNtfctn></Document>"
    )
