from argparse import ArgumentParser
from datetime import datetime

from billing.contracts.supply.operations.leaving import end_at
from portal.management import acts


class Command(acts.Command[acts.SiteOptions]):
    help = "End the power supply at a site, with any exit charges. The grid contract goes on."

    def add_own_arguments(self, parser: ArgumentParser) -> None:
        acts.add_site_arguments(parser)

    def act(self, now: datetime, options: acts.SiteOptions) -> str:
        point = acts.point_of(options)
        end_at(point, stop_date=acts.stop_date_of(options), now=now)
        return f"The supply to {point.meter_id} is ended, with {options.last_day} as last day."
