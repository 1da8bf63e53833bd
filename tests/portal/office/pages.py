"""Who may open and write on each admin page, by the model's name. It is kept by hand."""

EVERY_SELLER = """
    delivery printbatch invoice charge entry olderror run hold books overdue payment payoutbatch
    payout reminder handover case consent customer letter import publicrate lateterms terms
"""
ELECTRICITY = "meteringpoint gridcontract reading metermonth hourlyprofile spotday exchangerate"
# What any role with a seller may open.
OPENS = {
    "grid": f"""{EVERY_SELLER} {ELECTRICITY}
        protection agreement rmedecision elhubmessage elhubcontract latecorrection norgesprisperiod
        norgesprisprice connection flexibleagreement disconnection sms misplaced temporarysupply
        closure protectedpole plant vacancy tariff tariffversion feelist tariffdraft supportrate
    """,
    "supply": f"""{EVERY_SELLER} {ELECTRICITY}
        powercontract portfolio variableprice exit trade closingprice productoffer addonrate supply
        volumeprofile
    """,
    "fibre": f"""{EVERY_SELLER}
        default security fibrerequest lease station segment fibrepricelist indexadjustment
    """,
}
WITH_A_SELLER = """
    printbatch invoice charge entry olderror run overdue payment payoutbatch handover case consent
    letter
"""
# For the pages that every seller shares, the way from a row to its seller.
SELLER_OF = {
    **dict.fromkeys(WITH_A_SELLER.split(), "seller"),
    "delivery": "invoice__seller",
    "reminder": "invoice__seller",
    "hold": "run__seller",
    "payout": "batch__seller",
    "books": "pk",
    "customer": "sellers",
}

SERVICE = "case terms customer consent letter delivery printbatch"
GRID_DESK = (
    "gridcontract meteringpoint agreement elhubmessage connection temporarysupply closure plant "
    "flexibleagreement disconnection sms misplaced protection protectedpole"
)
MONEY = "olderror run hold invoice charge payment payoutbatch payout overdue handover books import"
SUPPLY = "powercontract supply portfolio variableprice exit productoffer addonrate"
FIBRE = "fibrerequest lease default security segment station fibrepricelist indexadjustment"
RATES = "publicrate lateterms case consent letter delivery printbatch"
# What each role may write to, by model.
WORK = {
    ("grid", "customer_service"): f"{SERVICE} {GRID_DESK} overdue",
    (
        "grid",
        "billing",
    ): f"{MONEY} {RATES} {GRID_DESK} tariff tariffversion tariffdraft feelist supportrate "
    "norgesprisperiod norgesprisprice latecorrection rmedecision",
    ("grid", "sales"): "case terms customer consent connection",
    ("supply", "customer_service"): f"{SERVICE} gridcontract meteringpoint overdue",
    ("supply", "billing"): f"{MONEY} {RATES} {SUPPLY} gridcontract meteringpoint",
    ("supply", "sales"): f"case terms customer consent {SUPPLY}",
    ("fibre", "customer_service"): f"{SERVICE} fibrerequest overdue",
    ("fibre", "billing"): f"{MONEY} {RATES} {FIBRE}",
    ("fibre", "sales"): f"case terms customer consent {FIBRE}",
    **{(service, "read_only"): "" for service in ("grid", "supply", "fibre")},
}
