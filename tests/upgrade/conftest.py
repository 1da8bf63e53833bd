import shutil
import tempfile
from pathlib import Path

import pytest

from tests.upgrade.releases import build_release


@pytest.fixture(scope="session")
def scratch():
    """Not under pytest's own folder, which the embedded server's user cannot enter."""
    folder = Path(tempfile.mkdtemp(prefix="kundeportal-upgrade-"))
    folder.chmod(0o755)
    yield folder
    shutil.rmtree(folder, ignore_errors=True)


@pytest.fixture(scope="session")
def release(scratch):
    (scratch / "release").mkdir()
    return build_release(scratch / "release")
