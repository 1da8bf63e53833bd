"""The product as an operator meets it: a wheel, a data folder, real processes."""

import json
import signal
import stat
import subprocess
import sys
import zipfile
from contextlib import suppress

import psutil
import pytest
import requests

from tests.support.processes import MANAGE, ROOT, free_port, own_installation, run, wait_until
from tests.support.world import pdf_text


@pytest.fixture
def env(tmp_path):
    # Longer than a socket's path may be, and with a space.
    return own_installation(tmp_path / ("data folder " * 8).strip())


def test_a_wheel_bills_a_real_meter_file_outside_the_checkout(samples, tmp_path, env):
    build = [sys.executable, "-m", "build", "--wheel", "--no-isolation", "--outdir", tmp_path, ROOT]
    subprocess.run(build, check=True, capture_output=True)
    zipfile.ZipFile(next(tmp_path.glob("*.whl"))).extractall(tmp_path / "site")

    def python(*arguments):
        command = [sys.executable, *map(str, arguments)]
        done = subprocess.run(
            command,
            env=env | {"PYTHONPATH": str(tmp_path / "site")},
            cwd=tmp_path,
            capture_output=True,
            text=True,
        )
        assert (done.returncode, done.stderr) == (0, "")
        return done.stdout

    assert str(tmp_path) in python("-c", "from portal.settings import ASSET_DIR; print(ASSET_DIR)")
    bergen, meter = samples / "bergen", "707057500012345671"
    python("-m", "portal", "setup", "--example")
    files = samples / "grid-tariffs/bkk.yml", bergen / "customers.csv", bergen / "prices-NO5.csv"
    python("-m", "portal", "load", *files, bergen / "elhub-2026-04.csv", "--meter", meter)
    out = python(
        "-m", "portal", "bill", "2026-04", "--date", "2026-05-05", "--json", "--out", "out"
    )
    (invoice,) = json.loads(out)["invoices"]
    assert invoice["total"] == "-717.25"
    assert [line["quantity"] for line in invoice["lines"][:2]] == ["620.829", "760.998"]
    text = pdf_text((tmp_path / "out/grid-1.pdf").read_bytes())
    assert [
        part for part in ("Til gode 717,25 kr", "5,939", "4,779", "4,262") if part not in text
    ] == []


def test_exit_statuses_and_a_database_that_stops_with_its_last_user(env):
    early = run("verify", env=env)
    assert (early.returncode, "Traceback" in early.stderr) == (1, False)
    assert "kundeportal setup" in early.stderr
    assert [run(*a, env=env).returncode for a in (["bil"], ["bill", "2026-13"], ["load"])] == [
        2
    ] * 3
    assert [run("setup", env=env).returncode for _ in range(2)] == [0, 0]
    assert "no seller" in run("bill", "2026-01", env=env).stderr
    folder = ROOT / env["KUNDEPORTAL_DATA_DIR"]
    assert not (folder / "postgres/postmaster.pid").exists()
    for private in ("keys", "keys/identity", "postgres", "documents"):
        assert stat.S_IMODE((folder / private).stat().st_mode) & 0o077 == 0


@pytest.mark.slow
def test_the_demo_serves_pages_works_its_queue_and_stops_on_ctrl_c(env, spawn):
    port = free_port()
    demo = spawn([*MANAGE, "demo", "--port", str(port)], env=env, stdout=subprocess.PIPE, text=True)
    try:

        def page(path):
            with suppress(requests.ConnectionError), requests.Session() as session:
                session.trust_env = False
                return session.get(f"http://127.0.0.1:{port}{path}", timeout=60)
            assert demo.poll() is None
            return None

        assert "kari@example.com" in wait_until(lambda: page("/"), 180).text
        assert page("/static/css/portal.css").ok
        documents = ROOT / env["KUNDEPORTAL_DATA_DIR"] / "demo/documents"
        wait_until(lambda: list(documents.glob("invoices/**/*.pdf")))
        children = psutil.Process(demo.pid).children(recursive=True)
    finally:
        demo.send_signal(signal.SIGINT)
        output = demo.communicate(timeout=60)[0]
    assert (demo.returncode, f"127.0.0.1:{port}" in output) == (0, True)
    assert psutil.wait_procs(children, timeout=10)[1] == []
