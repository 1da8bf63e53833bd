"""Loaded before Django: each test process gets its own data folder, and so its own database."""

import atexit
import os
import shutil
import tempfile

for name in list(os.environ):
    if name == "REDIS_URL" or (name.startswith("KUNDEPORTAL_") and name != "KUNDEPORTAL_SAMPLES"):
        del os.environ[name]

DATA_DIR = os.environ["KUNDEPORTAL_DATA_DIR"] = tempfile.mkdtemp(prefix="kundeportal-test-")
atexit.register(shutil.rmtree, DATA_DIR, ignore_errors=True)
# Playwright keeps an event loop running in the test's own thread.
os.environ["DJANGO_ALLOW_ASYNC_UNSAFE"] = "1"
