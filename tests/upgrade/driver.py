"""Runs a script in one release's source tree, on a given day.

    python driver.py SOURCE DAY SCRIPT [ARGUMENT...]

The script is plain Python that finds `arguments` and `command` among its names.
"""

import os
import runpy
import sys
from datetime import datetime
from io import StringIO
from zoneinfo import ZoneInfo

import time_machine


def command(*arguments):
    """The exit status, and all that the command wrote."""
    from django.core.management import call_command

    out, status = StringIO(), 0
    try:
        call_command(*map(str, arguments), stdout=out, stderr=out)
    except SystemExit as stop:
        status = stop.code
    return status, out.getvalue()


def main(source, day, script, *arguments):
    sys.path[0] = source
    os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings"
    noon = datetime.fromisoformat(f"{day} 12:00").replace(tzinfo=ZoneInfo("Europe/Oslo"))
    with time_machine.travel(noon.timestamp()):
        import django

        import portal

        assert portal.__file__.startswith(source)
        django.setup()
        runpy.run_path(script, {"arguments": arguments, "command": command})


if __name__ == "__main__":
    main(*sys.argv[1:])
