from argparse import ArgumentParser
from datetime import datetime

from billing.contracts.grid.operations import move_out_of
from portal.management import acts


class Command(acts.Command[acts.SiteOptions]):
    help = "End the occupant's stay: every contract and arrangement that they hold at the site."

    def add_own_arguments(self, parser: ArgumentParser) -> None:
        acts.add_site_arguments(parser)

    def act(self, now: datetime, options: acts.SiteOptions) -> str:
        point = acts.point_of(options)
        contract = move_out_of(point, stop_date=acts.stop_date_of(options), on=now.date())
        who = f"Customer {contract.customer.number}"
        return f"{who} is moved out of {point.meter_id}, with {options.last_day} as last day."
