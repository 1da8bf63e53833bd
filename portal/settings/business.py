"""How the utility bills."""

from portal.settings.folders import DEMO
from portal.upkeep import environment as env

DUE_DAYS = {
    "grid": env.number("GRID_DUE_DAYS", 14, highest=90),
    "supply": env.number("SUPPLY_DUE_DAYS", 14, highest=90),
    "fibre": env.number("FIBRE_DUE_DAYS", 30, highest=90),
}
BILLING_DAY = env.number("BILLING_DAY", 0 if DEMO else 5, highest=28)
IMPLAUSIBLE_USE_FACTOR = env.number("IMPLAUSIBLE_USE_FACTOR", 5, lowest=1)
ALLOW_TEST_IDENTITIES = env.flag("ALLOW_TEST_IDENTITIES", default=DEMO)
NORGESPRIS_BY_PASSWORD = env.flag("NORGESPRIS_BY_PASSWORD")

FIBRE_OFFER_DAYS = env.number("FIBRE_OFFER_DAYS", 30, lowest=1, highest=365)
FIBRE_NOTICE_MONTHS = env.number("FIBRE_NOTICE_MONTHS", 3, highest=24)
FIBRE_INDEX_ADJUSTMENT = env.flag("FIBRE_INDEX_ADJUSTMENT", default=True)

REMIND_DAILY = env.flag("REMIND_DAILY", default=not DEMO)
REMIND_FROM_KRONER = env.number("REMIND_FROM_KRONER", 10)
CLAIM_COMPENSATION = env.flag("CLAIM_COMPENSATION")

BILL_ON_HVAKOSTERSTROMMEN = env.flag("BILL_ON_HVAKOSTERSTROMMEN")
BILL_ON_ANY_RATE = env.flag("BILL_ON_ANY_RATE")
