"""Small price and meter-value documents in other parties' formats."""

import io
import json
import zipfile
from datetime import timedelta

from tariffs.periods import DAY, hours_in, midnight
from tests.support.world import day, meter_id


def entsoe(points, on="2026-01-05", resolution="PT15M", area="10YNO-3--------J"):
    start, end = (f"{midnight(d):%Y-%m-%dT%H:%MZ}" for d in (day(on), day(on) + DAY))
    listed = "\n".join(
        f"<Point><position>{at}</position><price.amount>{price}</price.amount></Point>"
        for at, price in points.items()
    )
    return (
        '<Publication_MarketDocument xmlns="urn:example"><type>A44</type><TimeSeries>'
        f"<in_Domain.mRID>{area}</in_Domain.mRID><currency_Unit.name>EUR</currency_Unit.name>"
        "<price_Measure_Unit.name>MWH</price_Measure_Unit.name><Period><timeInterval>"
        f"<start>{start}</start><end>{end}</end></timeInterval><resolution>{resolution}</resolution>"
        f"{listed}</Period></TimeSeries></Publication_MarketDocument>"
    )


def _intervals(on, minutes):
    step, first = timedelta(minutes=minutes), midnight(day(on))
    count = hours_in(day(on)) * 60 // minutes
    return [
        ((first + n * step).isoformat(), (first + (n + 1) * step).isoformat()) for n in range(count)
    ]


def nord_pool(prices, on="2026-01-05", state="Final", **more):
    entries = [
        {
            "deliveryStart": start,
            "deliveryEnd": end,
            "entryPerArea": {"NO3": prices[n % len(prices)], "SE1": 1},
        }
        for n, (start, end) in enumerate(_intervals(on, 15))
    ]
    facts = {"deliveryDateCET": on, "market": "DayAhead", "currency": "NOK", "exchangeRate": 11.5}
    states = [{"state": state, "areas": ["NO3", "SE1"]}]
    return json.dumps(facts | {"multiAreaEntries": entries, "areaStates": states} | more)


def nord_pool_csv(*rows):
    return "Delivery Start (CET);Delivery End (CET);NO3 Price (NOK)\n" + "".join(
        f"25.10.2026 {start}:00;25.10.2026 {end}:00;{price}\n" for start, end, price in rows
    )


def hvakosterstrommen(on="2026-01-05", price=0.9312999999999999):
    return json.dumps(
        [
            {"NOK_per_kWh": price, "EXR": 11.2, "time_start": s, "time_end": e}
            for s, e in _intervals(on, 60)
        ]
    )


def elhub_series(
    values, *, registered="2026-01-02T04:00:00+01:00", way="Out", unit="kWh", resolution="PT1H"
):
    listed = "\n".join(
        f'<a:Observation Sequence="{at}"><a:Metered>{kwh}</a:Metered></a:Observation>'
        for at, kwh in values.items()
    )
    return (
        f"<r:PayloadEnergyTimeSeries><a:RegistrationDateTime>{registered}</a:RegistrationDateTime>"
        f"<a:ObservationPeriodTimeSeriesPeriod><a:ResolutionDuration>{resolution}</a:ResolutionDuration>"
        "<a:Start>2026-01-01T00:00:00+01:00</a:Start><a:End>2026-01-02T00:00:00+01:00</a:End>"
        "</a:ObservationPeriodTimeSeriesPeriod><a:ProductIncludedProductCharacteristics>"
        f"<a:UnitType>{unit}</a:UnitType></a:ProductIncludedProductCharacteristics>"
        f"<a:MPDetailMeasurementMeteringPointCharacteristic><a:Direction>{way}</a:Direction>"
        "</a:MPDetailMeasurementMeteringPointCharacteristic><a:MeteringPointUsedDomainLocation>"
        f"<a:Identification>{meter_id(1)}</a:Identification></a:MeteringPointUsedDomainLocation>"
        f"{listed}</r:PayloadEnergyTimeSeries>"
    )


def elhub(*series):
    return f'<r:CollectedData xmlns:r="urn:r" xmlns:a="urn:a">{"".join(series)}</r:CollectedData>'


def zipped(files):
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()
