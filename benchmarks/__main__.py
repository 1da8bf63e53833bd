"""`make bench ARGS="--help"`. Each part runs in a process and a data folder of its own."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from pathlib import Path

PARTS = ("pricing", "loading", "billing", "pages", "pdf")


def main() -> None:
    parser = argparse.ArgumentParser(prog="benchmarks")
    parser.add_argument("parts", nargs="*", help=f"any of {', '.join(PARTS)}; all by default")
    parser.add_argument("--meters", type=int, default=100_000)
    parser.add_argument("--pdfs", type=int, default=2000)
    parser.add_argument("--keep", type=Path, help="keep the made-up data here, and use it again")
    options = parser.parse_args()
    print(f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory(prefix="kundeportal-bench-") as scratch:

        def run(part: str, meters: int, *more: object) -> None:
            env = {
                k: v
                for k, v in os.environ.items()
                if not k.startswith(("KUNDEPORTAL_", "DATABASE_", "REDIS_"))
            }
            env["KUNDEPORTAL_DATA_DIR"] = str((options.keep or Path(scratch)) / str(meters))
            command = [
                sys.executable,
                "-u",
                "-m",
                f"benchmarks.{part}",
                str(meters),
                *map(str, more),
            ]
            subprocess.run(command, env=env, check=True)

        tenth = options.meters // 10
        plans = {
            "pricing": [(0,)],
            "loading": [(tenth,)],
            "billing": [(tenth, 1, 2), (options.meters, 2)],
            "pages": [(options.meters,)],
            "pdf": [(tenth, options.pdfs)],
        }
        for part in options.parts or PARTS:
            for arguments in plans[part]:
                run(part, *arguments)


main()
