"""What the product's commands share: exit statuses, plain refusals and progress."""

import getpass
import json
import sys
from argparse import ArgumentTypeError, Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Generic, TypeVar, cast

from django.core.management.base import BaseCommand
from django.db import OperationalError, connection
from django.db.migrations.executor import MigrationExecutor
from django.utils import translation
from tqdm import tqdm

from billing.invoicing.models import Upgrade
from billing.records.customers.models import Customer
from tariffs import parsing
from tariffs.core.audit import acting_as
from tariffs.errors import Refused

T = TypeVar("T")
Given = TypeVar("Given", bound=Namespace)

REFUSED, SOME_HELD = 1, 3


def argument(parse: Callable[[str], T]) -> Callable[[str], T]:
    """Let argparse show a parser's own cause."""

    def convert(text: str) -> T:
        try:
            with translation.override("en"):
                return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


def customer_numbered(number: str) -> Customer:
    customer = Customer.objects.filter(number=parsing.tidy(number)).first()
    if customer is None:
        raise Refused(f"There is no customer {parsing.quoted(number)}.")
    return customer


class Command(BaseCommand, Generic[Given]):
    """Its type argument is a `Namespace` class that names its options with their types."""

    requires_system_checks = ()
    suppressed_base_arguments = {
        *("--version", "--verbosity", "--settings", "--pythonpath"),
        *("--traceback", "--no-color", "--force-color"),
    }
    needs_setup = True

    def run(self, options: Given) -> int | None:
        """Do the work. Returns the exit status, or None when all went well."""
        raise NotImplementedError

    @property
    def actor(self) -> str:
        with suppress(KeyError, OSError):
            return f"command line ({getpass.getuser()})"
        return "command line"

    def handle(self, *args: str, **options: object) -> None:
        try:
            with translation.override("en"), acting_as(self.actor):
                if self.needs_setup:
                    _require_setup()
                status = self.run(cast(Given, Namespace(**options)))
        except Refused as refusal:
            self.stderr.write(str(refusal))
            status = REFUSED
        except BrokenPipeError:
            status = REFUSED
        except OSError as error:
            self.stderr.write(
                f"{error.filename or 'A file'} cannot be used: {error.strerror or error}"
            )
            status = REFUSED
        except OperationalError as error:
            self.stderr.write(f"The database cannot be used: {str(error).splitlines()[0]}")
            status = REFUSED
        if status:
            sys.exit(status)

    def write_json(self, value: object) -> None:
        self.stdout.write(json.dumps(value, ensure_ascii=False, indent=2))

    @contextmanager
    def progress(self, label: str, unit: str) -> Iterator[Callable[[int, int], None]]:
        """A bar on a terminal, and nothing anywhere else."""
        with tqdm(
            desc=label, unit=unit, unit_scale=True, disable=None, leave=False, delay=1
        ) as bar:

            def report(done: int, total: int) -> None:
                bar.total = total
                bar.update(done - bar.n)

            yield report


def _require_setup() -> None:
    executor = MigrationExecutor(connection)
    if executor.migration_plan(executor.loader.graph.leaf_nodes()) or Upgrade.objects.exists():
        raise Refused("The database is not set up for this version. Run “kundeportal setup”.")
