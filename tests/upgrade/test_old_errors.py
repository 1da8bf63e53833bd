"""What the released version billed rightly stands. What it billed wrongly waits for staff."""

import json
from decimal import Decimal

from tests.upgrade.releases import TODAY, Installation

WRONG = [
    # The hedge did not follow corrected spot: −0.20 × 5,952, with VAT.
    ["1011", "2026-01", "-1488.00"],
    # The power ran on after a move-out on 15 January.
    ["1012", "2026-01", "-5023.61"],
    ["1012", "2026-02", "-8797.25"],
    # The fee for leaving was charged twice. The second is dated in February, and so was billed.
    ["1013", "None", "-3750.00"],
    # Both firms got the hedge for 16 to 31 January.
    ["1014", "2026-01", "1152.00"],
    # February was refunded by a correction, and then credited.
    ["1015", "2026-02", "378.37"],
]


def corrections(listed):
    found = {}
    for invoice in json.loads(listed)["invoices"]:
        for line in (line for line in invoice["lines"] if "corrects" in line):
            found.setdefault(invoice["customer_number"], set()).add(line["corrects"])
    return found


def test_old_errors_wait_for_staff_and_nothing_else_is_touched(release, scratch):
    data = Installation(scratch / "stories", "2026-03-15")
    data.run(release, "stories")
    [refused, (status, said)] = data.commands(TODAY, ["bill", "2026-02"], ["setup"])
    assert (refused[0], status, "6 amounts were billed otherwise" in said) == (1, 0, True), said
    assert sorted(data.run(TODAY, "old_errors")) == WRONG

    data.day = "2026-04-05"
    march, verified = data.commands(TODAY, ["bill", "2026-03", "--json"], ["verify", "--reprice"])
    # Only the correction that was on its way before the upgrade is billed.
    assert corrections(march[1]) == {"1002": {"2026-02"}}
    assert (march[0], len(json.loads(march[1])["held"])) == (3, len(WRONG))
    assert verified[0] == 0, verified[1]
    # An exit charge that was waiting is billed once: 3,000 + 0.056 × 100,000 × 14 / 365.
    assert exit_lines(march[1], "1009") == Decimal("3214.79")

    data.day = "2026-05-05"
    data.run(TODAY, "old_errors", "correct")
    balances = [["statement", number, "--json"] for number in ("1012", "1013", "1015")]
    april, verified, *statements = data.commands(
        TODAY, ["bill", "2026-04", "--json"], ["verify", "--reprice"], *balances
    )
    assert (april[0], verified[0]) == (0, 0), verified[1]
    assert set(corrections(april[1])) == {"1011", "1012", "1014", "1015"}
    # Fifteen days; January and 4,120 for leaving; January alone.
    owed = [json.loads(out)["balance"] for _status, out in statements]
    assert owed == ["4709.64", "14883.25", "377.51"]
    # The position that the release closed at a change of product is not billed as a hedge too.
    (advised,) = (i for i in json.loads(april[1])["invoices"] if i["customer_number"] == "1016")
    assert "hedge" not in {line["code"] for line in advised["lines"]}


def exit_lines(listed, number):
    own = (each for each in json.loads(listed)["invoices"] if each["customer_number"] == number)
    lines = (line for each in own for line in each["lines"] if line["code"].startswith("exit"))
    return sum(Decimal(line["amount"]) for line in lines)
