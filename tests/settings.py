"""The real settings, kept away from any real book or queue."""

import atexit
import os
import shutil
import tempfile
from uuid import uuid4

# Each test process has a queue and a folder of its own, which its Celery worker inherits.
if "CORPACTIONS_TEST_DATABASE" not in os.environ:
    for name in [name for name in os.environ if name.startswith("CORPACTIONS_") and "_TEST_" not in name]:
        del os.environ[name]
    os.environ["CORPACTIONS_TEST_QUEUE"] = f"test-{uuid4().hex}"
    os.environ["CORPACTIONS_DATA_DIR"] = tempfile.mkdtemp(prefix="corpactions-test-")
    atexit.register(shutil.rmtree, os.environ["CORPACTIONS_DATA_DIR"], ignore_errors=True)

from backoffice.settings import *  # noqa: F403
from backoffice.settings import DATA_DIR, DATABASES

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A file, as in real use: threads then get connections of their own.
    DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
elif "CORPACTIONS_TEST_DATABASE" in os.environ:
    DATABASES["default"]["NAME"] = os.environ["CORPACTIONS_TEST_DATABASE"]
else:
    DATABASES["default"]["TEST"] = {"NAME": f"test_corpactions_{os.getpid()}"}

CELERY_TASK_DEFAULT_QUEUE = os.environ["CORPACTIONS_TEST_QUEUE"]
CELERY_TASK_EAGER_PROPAGATES = True
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
