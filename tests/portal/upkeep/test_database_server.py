from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

from portal.upkeep.database import server


def test_two_first_starts_at_once_make_the_system_user_once(tmp_path, monkeypatch):
    added = tmp_path / "added"
    added.touch()
    useradd = tmp_path / "useradd"
    useradd.write_text(f'#!/bin/sh\nsleep 0.3\necho "$4" >> "{added}"\n')
    useradd.chmod(0o755)

    def look_up(name):
        return {user: user for user in added.read_text().split()}[name]

    monkeypatch.setattr(server, "pwd", SimpleNamespace(getpwnam=look_up))
    monkeypatch.setattr(server, "shutil", SimpleNamespace(which=lambda name: str(useradd)))

    with ThreadPoolExecutor(2) as pool:
        starts = [pool.submit(server._system_user) for _ in range(2)]

    assert [start.result() for start in starts] == ["kundeportal-db", "kundeportal-db"]
    assert added.read_text() == "kundeportal-db\n"
