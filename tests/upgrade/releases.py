"""An installation's data, which the released version and today's code can each be run on."""

import json
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

from tests.support.processes import ROOT

RELEASE = "c5ea8f4"
HERE = Path(__file__).parent


@dataclass
class Version:
    source: Path
    python: str = sys.executable


TODAY = Version(ROOT)


def build_release(folder):
    """It shares today's packages for as long as the two pin the same ones."""
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    pinned = folder / "requirements.txt"
    if set(pinned.read_text().split()) <= set((ROOT / "requirements.txt").read_text().split()):
        return Version(folder)
    subprocess.run([sys.executable, "-m", "venv", folder / ".venv"], check=True)
    subprocess.run([folder / ".venv/bin/pip", "install", "--quiet", "-r", pinned], check=True)
    return Version(folder, str(folder / ".venv/bin/python"))


@dataclass
class Installation:
    folder: Path
    day: str

    def start(self, version, script, *arguments):
        skipped = ("KUNDEPORTAL_", "DATABASE_", "DJANGO_", "PYTHONPATH")
        env = {name: value for name, value in os.environ.items() if not name.startswith(skipped)}
        env |= {"KUNDEPORTAL_DATA_DIR": str(self.folder), "KUNDEPORTAL_ALLOW_TEST_IDENTITIES": "1"}
        script = HERE / "scripts" / f"{script}.py"
        driver = [version.python, HERE / "driver.py", version.source, self.day, script]
        # Celery puts the working folder first on the import path, so it must be the version's own.
        return subprocess.Popen(
            [*driver, *arguments], cwd=version.source, env=env, stdout=subprocess.PIPE, text=True
        )

    def run(self, version, script, *arguments):
        return result_of(self.start(version, script, *arguments))

    def commands(self, version, *commands):
        """Each is a list of arguments. Gives an exit status and the output for each."""
        return self.run(version, "commands", json.dumps(commands, default=str))

    def copy_to(self, folder):
        subprocess.run(["cp", "-a", self.folder, folder], check=True)
        return Installation(folder, self.day)


def result_of(process):
    """What the script printed, as JSON."""
    out, _err = process.communicate(timeout=1200)
    assert process.returncode == 0
    return json.loads(out or "null")
