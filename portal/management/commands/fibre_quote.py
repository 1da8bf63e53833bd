from argparse import ArgumentParser, Namespace
from functools import partial

from django.core.management.base import CommandError
from django.utils import timezone

from portal.management import base
from tariffs import parsing
from tariffs.errors import Refused
from tariffs.fibre.network import Network, price_list_on
from tariffs.fibre.pricing import BINDING_YEARS, nearby_limit, quote
from tariffs.money import plain, rounded


class Options(Namespace):
    start: str | None
    end: str | None
    via: str | None
    metres: int | None
    oslo: bool
    pairs: int
    years: int
    json: bool


class Command(base.Command[Options]):
    help = "Price a dark-fibre lease, without VAT, for all pairs together."

    def add_arguments(self, parser: ArgumentParser) -> None:
        number = base.argument(partial(parsing.whole_number, low=-(10**9), high=10**9))
        parser.add_argument("--from", dest="start", metavar="STATION", help="its name or code")
        parser.add_argument("--to", dest="end", metavar="STATION")
        parser.add_argument("--via", metavar="STATION", help="a station to pass through")
        parser.add_argument("--metres", type=number, help="a length, in place of stations")
        parser.add_argument("--oslo", action="store_true", help="with --metres: both ends in Oslo")
        parser.add_argument("--pairs", type=number, default=1)
        parser.add_argument("--years", type=int, choices=BINDING_YEARS, default=BINDING_YEARS[0])
        parser.add_argument("--json", action="store_true")

    def run(self, options: Options) -> None:
        metres, oslo, stations = self._length(options)
        if options.pairs < 1 or metres < 1:
            raise Refused("A lease has at least one pair, and is at least one metre long.")
        prices = price_list_on(timezone.localdate()).prices
        priced = quote(prices, metres=metres, pairs=options.pairs, years=options.years, oslo=oslo)
        limit = nearby_limit(prices, metres)
        if options.json:
            amounts = {
                name: plain(getattr(priced, name), 2) for name in ("annual_rent", "establishment")
            }
            self.write_json(
                {"metres": metres, **amounts, "stations": stations, "near_limit": limit}
            )
            return
        totals = [("Rent a year", priced.annual_rent), ("Establishment", priced.establishment)]
        self.stdout.write(" – ".join(stations), ending="\n" if stations else "")
        for text, amount in (*priced.steps, *totals):
            self.stdout.write(f"{text:<36}{rounded(amount):>16,}")
        if limit:
            self.stdout.write(f"The length is within 1 % of the price limit at {limit:,} m.")

    def _length(self, options: Options) -> tuple[int, bool, list[str]]:
        names = [options.start, options.end, options.via]
        if options.metres is not None and not any(names):
            return options.metres, options.oslo, []
        if options.metres is not None or options.oslo or not all(names[:2]):
            raise CommandError("Give --from and --to, or else --metres [--oslo].", returncode=2)
        network = Network()
        route = network.route(*(network.find(name) for name in names if name))
        return route.metres, route.oslo, [station.name for station in route.stations]
