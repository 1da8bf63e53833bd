"""What import-linter cannot check about where things are, and what they are called."""

import sys
from importlib.metadata import packages_distributions

from tests.support.processes import ROOT

PACKAGES = ("portal", "billing", "tariffs")
# Operators start their workers with this name.
RELEASED_NAMES = {"portal/celery.py"}


def test_no_module_is_named_like_a_library():
    libraries = {*sys.stdlib_module_names, *packages_distributions()} - {"__main__", "__init__"}
    modules = (path for package in PACKAGES for path in (ROOT / package).rglob("*.py"))
    clashes = {str(path.relative_to(ROOT)) for path in modules if path.stem in libraries}
    assert clashes == RELEASED_NAMES
