"""Every month's invoices and every customer's statement. The PDFs go to a folder."""

import json

out, *months = arguments
invoices = {}
for month in months:
    _status, listed = command("bill", month, "--json", "--out", out)
    invoices[month] = json.loads(listed)["invoices"]
numbers = sorted({each["customer_number"] for own in invoices.values() for each in own})
statements = {number: json.loads(command("statement", number, "--json")[1]) for number in numbers}
print(json.dumps({"invoices": invoices, "statements": statements}))
