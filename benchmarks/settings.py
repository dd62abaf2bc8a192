"""The real settings, kept away from any real queue, cache or mailbox."""

import os
import secrets

os.environ.pop("REDIS_URL", None)
for _name in [name for name in os.environ if name.startswith("CORPACTIONS_")]:
    del os.environ[_name]
os.environ |= {"SECRET_KEY": secrets.token_urlsafe(50), "CORPACTIONS_API_RATE": "1000000/minute"}

from backoffice.settings import *  # noqa: E402, F403

DEBUG = False
ALLOWED_HOSTS = ["testserver"]
EMAIL_BACKEND = "django.core.mail.backends.dummy.EmailBackend"
# Finding the pages asks routes that turn a GET away.
LOGGING = {**LOGGING, "root": {"handlers": ["stderr"], "level": "ERROR"}}  # noqa: F405
