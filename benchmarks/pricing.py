"""Hours to lines, against NREL-PySAM's Utilityrate5, on a tariff that both can price."""

import time
from datetime import date
from decimal import Decimal

import numpy as np
import PySAM.Utilityrate5 as Utilityrate

from tariffs.grid.prices import EnergyException, GridPrices, Step, TariffSpan
from tariffs.grid.pricing import price_grid_rent
from tariffs.periods import Days

METERS = 500
MONTHS = list(Days(date(2026, 1, 1), date(2027, 1, 1)).months())
# PySAM knows no clock changes, so only the other months' amounts are compared.
COMPARED = [index for index, month in enumerate(MONTHS) if month.hours % 24 == 0]
PRICES = GridPrices(
    energy_price=Decimal("0.164"),
    exceptions=(EnergyException("Day", Decimal("0.228"), 6, 21),),
    demand_bands=(Step(Decimal(0), Decimal(60 * 12)), Step(Decimal(5), Decimal(50 * 12))),
    fixed_monthly=Decimal(100),
)


def peer():
    model = Utilityrate.default("PVWattsResidential")
    model.Lifetime.assign(
        {"analysis_period": 1, "inflation_rate": 0, "system_use_lifetime_output": 0}
    )
    model.SystemOutput.assign({"gen": [0.0] * 8760, "degradation": [0]})
    by_hour, flat = [[2 if 6 <= hour <= 21 else 1 for hour in range(24)]] * 12, [[1] * 24] * 12
    model.ElectricityRates.assign(
        {
            "ur_monthly_fixed_charge": 100,
            "ur_ec_sched_weekday": by_hour,
            "ur_ec_sched_weekend": by_hour,
            "ur_ec_tou_mat": [[1, 1, 1e38, 0, 0.164, 0], [2, 1, 1e38, 0, 0.228, 0]],
            "ur_dc_enable": 1,
            "ur_dc_sched_weekday": flat,
            "ur_dc_sched_weekend": flat,
            "ur_dc_tou_mat": [[1, 1, 1e38, 0]],
            "ur_dc_flat_mat": [row for m in range(12) for row in ([m, 1, 5, 60], [m, 2, 1e38, 50])],
        }
    )
    return model


def main():
    years = np.random.default_rng(1).integers(200, 9000, (METERS, 8760))
    starts = [(month.start - MONTHS[0].start).days * 24 for month in MONTHS]
    hours = [
        [np.resize(year[s:], m.hours) for s, m in zip(starts, MONTHS, strict=True)]
        for year in years
    ]
    loads, model = (years / 1000).tolist(), peer()

    started, theirs = time.perf_counter(), []
    for load in loads:
        model.Load.load = load
        model.execute(0)
        theirs.append(model.Outputs.year1_monthly_utility_bill_wo_sys)
    peer_rate = METERS * 12 / (time.perf_counter() - started)

    spans, vat = [(TariffSpan(month.days, PRICES),) for month in MONTHS], Decimal(25)
    started = time.perf_counter()
    ours = [
        [
            price_grid_rent(month=m, hourly=wh, spans=s, vat=vat).lines
            for m, wh, s in zip(MONTHS, year, spans, strict=True)
        ]
        for year in hours
    ]
    rate = METERS * 12 / (time.perf_counter() - started)
    worst = max(
        abs(float(sum(line.amount for line in own[index])) - other[index])
        for own, other in zip(ours, theirs, strict=True)
        for index in COMPARED
    )
    print(
        f"Pricing: {rate:.0f} meter-months/s; PySAM {peer_rate:.0f}; {rate / peer_rate:.1f} times"
    )
    print(f"  The largest difference in a month: {worst:.3f} kr")
    assert worst < 0.03, "The amounts do not agree."


main()
