"""Lists the errors that the upgrade found, and corrects them all if told to."""

import json

from billing.invoicing import old_errors

found = list(old_errors.undecided())
print(json.dumps([[e.customer.number, str(e.month)[:7], str(e.amount)] for e in found]))
for error in found if arguments else ():
    old_errors.decide(error, approve=True)
