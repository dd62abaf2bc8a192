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
from backoffice.settings import DATABASES, REDIS_URL

if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    DATABASES["default"]["OPTIONS"]["init_command"] += ";PRAGMA synchronous=OFF"
elif "CORPACTIONS_TEST_DATABASE" in os.environ:
    DATABASES["default"]["NAME"] = os.environ["CORPACTIONS_TEST_DATABASE"]

CELERY_TASK_DEFAULT_QUEUE = os.environ["CORPACTIONS_TEST_QUEUE"]
if REDIS_URL:
    CACHES["default"]["KEY_PREFIX"] = CELERY_TASK_DEFAULT_QUEUE  # noqa: F405
# A test process runs its tasks itself. Its worker queues the tasks that it causes.
CELERY_TASK_ALWAYS_EAGER = "CORPACTIONS_TEST_DATABASE" not in os.environ
CELERY_TASK_EAGER_PROPAGATES = True
WHITENOISE_AUTOREFRESH = True  # or each test client would first list all static files
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
BUSY_SECONDS = 300  # no test may depend on the machine's speed
