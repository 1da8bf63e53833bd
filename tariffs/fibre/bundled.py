"""The price list and the trunk network that come with the product.

Track lengths (2019–2021) and positions are derived from data by Bane NOR and Entur, under NLOD.
"""

from datetime import date
from decimal import Decimal

from django.utils.text import slugify

from tariffs.fibre.models import FibrePriceList, Segment, Station

POSITIONS = {
    "Asker": (59.834, 10.435), "Bergen": (60.390, 5.333), "Bodø": (67.286, 14.392),
    "Dombås": (62.069, 9.126), "Drammen": (59.741, 10.203), "Egersund": (58.461, 6.002),
    "Eidsvoll": (60.330, 11.248), "Elverum": (60.883, 11.546), "Fredrikstad": (59.209, 10.950),
    "Geilo": (60.535, 8.207), "Gjøvik": (60.797, 10.695), "Halden": (59.120, 11.384),
    "Hamar": (60.791, 11.077), "Hokksund": (59.767, 9.911), "Hønefoss": (60.170, 10.250),
    "Kongsberg": (59.672, 9.651), "Kongsvinger": (60.188, 12.004), "Kristiansand": (58.146, 7.988),
    "Lillehammer": (61.114, 10.461), "Lillestrøm": (59.954, 11.046), "Lysaker": (59.913, 10.638),
    "Mo i Rana": (66.311, 14.132), "Moss": (59.432, 10.657), "Nelaug": (58.658, 8.630),
    "Oslo S": (59.910, 10.756), "Roa": (60.283, 10.621), "Røros": (62.575, 11.379),
    "Ski": (59.719, 10.835), "Skien": (59.219, 9.604), "Stavanger": (58.966, 5.733),
    "Steinkjer": (64.013, 11.494), "Støren": (63.051, 10.285), "Trondheim S": (63.437, 10.398),
    "Tønsberg": (59.272, 10.409), "Voss": (60.629, 6.410),
}  # fmt: skip
OSLO_AREA = {"Oslo S", "Lysaker", "Asker", "Drammen", "Roa", "Lillestrøm", "Ski"}
# From each junction: the stations along the line, with the metres from the one before.
LINES = (
    ("Oslo S", {"Lysaker": 7270, "Asker": 15960, "Drammen": 17460, "Hokksund": 17360}),
    ("Hokksund", {"Kongsberg": 29150, "Nelaug": 182040, "Kristiansand": 83880}),
    ("Kristiansand", {"Egersund": 160270, "Stavanger": 73140}),
    ("Oslo S", {"Lillestrøm": 17630, "Eidsvoll": 46910, "Hamar": 58400, "Lillehammer": 57920}),
    ("Lillehammer", {"Dombås": 158860, "Støren": 158160, "Trondheim S": 51650}),
    ("Trondheim S", {"Steinkjer": 125500, "Mo i Rana": 372480, "Bodø": 230770}),
    ("Oslo S", {"Roa": 57470, "Hønefoss": 31830, "Geilo": 162842, "Voss": 127445, "Bergen": 81121}),
    ("Oslo S", {"Ski": 24040, "Moss": 34898, "Fredrikstad": 34100, "Halden": 42380}),
    ("Drammen", {"Tønsberg": 59610, "Skien": 78917}),
    ("Hokksund", {"Hønefoss": 54080}),
    ("Roa", {"Gjøvik": 66090}),
    ("Lillestrøm", {"Kongsvinger": 79330}),
    ("Hamar", {"Elverum": 32120, "Røros": 240670, "Støren": 111350}),
)


def install() -> None:
    if not FibrePriceList.objects.exists():
        FibrePriceList.objects.create(
            start_date=date(2026, 8, 17),
            short_metres=100_000,
            medium_metres=200_000,
            short_rate=Decimal("3.46"),
            medium_rate=Decimal("2.77"),
            long_rate=Decimal("2.21"),
            minimum=51_891,
            oslo_percent=20,
            five_year_percent=10,
            ten_year_percent=20,
            establishment_per_end=15_000,
            extras_percent=10,
        )
    if not Station.objects.exists():
        _install_network()


def _install_network() -> None:
    letters = str.maketrans({"ø": "oe", "å": "aa", "æ": "ae"})
    stations = {
        name: Station(
            code=slugify(name.translate(letters)),
            name=name,
            latitude=latitude,
            longitude=longitude,
            oslo_area=name in OSLO_AREA,
        )
        for name, (latitude, longitude) in POSITIONS.items()
    }
    Station.objects.bulk_create(stations.values())
    Segment.objects.bulk_create(
        Segment(first=stations[here], second=stations[there], metres=onward[there])
        for junction, onward in LINES
        for here, there in zip([junction, *onward], onward, strict=False)
    )
