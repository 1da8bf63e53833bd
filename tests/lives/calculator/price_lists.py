"""The prices that a town begins with: the published ones for 2026, and some made-up add-ons."""

from fractions import Fraction as F

from tests.lives.calculator.facts import Dated


def tariff(energy, *, steps=None, bands=None, fixed=0, peaks=1):
    """`energy` is øre by summer day, summer night, winter day and winter night."""
    return {
        "energy": [F(ore) for ore in energy.split()],
        "steps": {kw: F(monthly) for kw, monthly in (steps or {}).items()},
        "bands": {kw: F(monthly) for kw, monthly in (bands or {}).items()},
        "fixed_monthly": F(fixed),
        "manual_meter_monthly": F(125),
        "peaks": peaks,
    }


def loaded_tariff(ore):
    return tariff(f"{ore} 5 {ore} 5", steps={0: 100}, peaks=3)


def at_the_start():
    nu100 = {0: 238, 2: 309, 5: 381, 10: 452, 15: 523, 20: 595, 25: 1547, 50: 2617, 75: 3569}
    nu100 |= {100: 4759, 150: 6424, 200: 8922}
    viermie = {0: 3408, 5: 4944, 10: "6921.6", 15: "9609.6", 20: "12470.4", 25: "23702.4"}
    viermie |= {50: "43468.8", 100: "78460.8", 200: "120748.8"}
    nt3a = {0: "59.58", 100: "50.42", 150: "41.67", 200: "36.67", 500: 35}
    nt3ar = {0: "35.75", 100: "30.25", 150: 25, 200: 22, 500: 21}
    prices = {
        "fore-nu100": tariff("12.1 6.1 14.1 8.1", steps=nu100),
        "fore-nt3a": tariff("11 11 13 13", bands=nt3a, fixed=1000),
        "fore-nt3ar": tariff("6.6 6.6 7.8 7.8", bands=nt3ar, fixed=600),
        "viermie-2026": tariff(
            "22.8 16.4 22.8 16.4", steps={kw: F(kr) / 12 for kw, kr in viermie.items()}, peaks=3
        ),
        "loaded": loaded_tariff(10),
        "fees": {
            "reopening": 800,
            "reopening_manual": 2000,
            "temporary_supply": 3800,
            "temporary_out_of_hours": 5300,
            "small_cabinet": 170,
            "large_cabinet": 380,
            "pole_protection": 2100,
        },
        "electricity_tax": {"value": F("7.13")},
        "reduced_electricity_tax": {"value": F("0.60")},
        "enova_private": {"value": 1},
        "enova_business": {"value": 800},
        "support": {"threshold_ore": 77},
        "norgespris": {"price_ore": 40},
        "extended_report": {"value": 119},
        "live_readings": {"value": 39},
        "fibre": {"minimum": 51_891, "short_rate": F("3.46"), "establishment_per_end": 15_000},
        **{name: {"value": F(value)} for name, value in ADD_ONS.items()},
        **{f"variable {area}": {"price_ore": 95} for area in AREAS},
        **{f"cap {area}": None for area in AREAS},
    }
    return {name: Dated.always(first) for name, first in prices.items()}


AREAS = ("NO1", "NO3")
ADD_ONS = {
    "imbalance": "0.3",
    "certificates": "0.2",
    "guarantees_of_origin": "1.5",
    "live_device": "799",
    "paper_invoice": "30",
}
