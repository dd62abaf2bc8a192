"""One settings file for both ways of running. docs/running.md lists the variables."""

import os
from datetime import time
from functools import cache
from pathlib import Path
from typing import Any

import dj_database_url
import django_stubs_ext
from celery.schedules import crontab
from django.utils.functional import lazy

from backoffice.api.settings import *  # noqa: F403
from backoffice.environment import comma_separated, setting, stored_secret_key
from backoffice.values import parse_decimal, parse_flag

django_stubs_ext.monkeypatch()

PACKAGE_DIR = Path(__file__).resolve().parent
DATA_DIR = setting("CORPACTIONS_DATA_DIR", Path, "corpactions-data").expanduser().resolve()

# The desk's choices
CLEARING_MEMBER = setting("CORPACTIONS_CLEARING_MEMBER", parse_flag, "false")
PRICE_TOLERANCE_PERCENT = setting("CORPACTIONS_PRICE_TOLERANCE_PERCENT", parse_decimal, "10")
END_OF_DAY_TIME = setting("CORPACTIONS_END_OF_DAY_TIME", time.fromisoformat, "20:00")

DEBUG = setting("DEBUG", parse_flag, "false")
# Lazy, so that commands which need no database leave no data directory behind.
SECRET_KEY = os.environ.get("SECRET_KEY") or lazy(cache(stored_secret_key), str)(DATA_DIR)
ALLOWED_HOSTS = setting("ALLOWED_HOSTS", comma_separated, "127.0.0.1,localhost")
CSRF_TRUSTED_ORIGINS = setting("CSRF_TRUSTED_ORIGINS", comma_separated, "")

DATABASES: dict[str, Any] = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "book.sqlite3"}}
if os.environ.get("DATABASE_URL"):
    DATABASES["default"] = setting("DATABASE_URL", dj_database_url.parse, "")
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks. Taking the write lock at BEGIN puts writers in the same strict order.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "init_command": "PRAGMA journal_mode=WAL",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "corpactions",
    "positions",
    "series",
    "backoffice",
    "backoffice.screens.config.DeskAdminConfig",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "knox",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
]
ROOT_URLCONF = "backoffice.urls"
WSGI_APPLICATION = "backoffice.wsgi.application"

# The wheel carries the checkout's templates/ inside this package.
_PACKAGED_TEMPLATES = PACKAGE_DIR / "templates"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [_PACKAGED_TEMPLATES if _PACKAGED_TEMPLATES.is_dir() else PACKAGE_DIR.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # no collectstatic step

AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_REDIRECT_URL = "admin:index"

TIME_ZONE = "Europe/Berlin"  # Frankfurt
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
FORMAT_MODULE_PATH = "backoffice.formats"

if os.environ.get("REDIS_URL"):  # for the progress of uploads, which workers write and pages read
    CACHES = {
        "default": {"BACKEND": "django.core.cache.backends.redis.RedisCache", "LOCATION": os.environ["REDIS_URL"]}
    }

CELERY_BROKER_URL = os.environ.get("REDIS_URL") or "memory://localhost/"
CELERY_TASK_ALWAYS_EAGER = not os.environ.get("REDIS_URL")
CELERY_TASK_IGNORE_RESULT = True
CELERY_TASK_ACKS_LATE = True
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_TIMEZONE = TIME_ZONE
CELERY_BEAT_SCHEDULE = {
    "end-of-day": {
        "task": "corpactions.tasks.end_of_day",
        "schedule": crontab(hour=END_OF_DAY_TIME.hour, minute=END_OF_DAY_TIME.minute, day_of_week="mon-fri"),
    },
    "sweep": {"task": "corpactions.tasks.sweep", "schedule": crontab(minute="*/5")},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": "WARNING"},
    # A browser asking for a page's files at once is no overload.
    "loggers": {"waitress.queue": {"level": "ERROR"}},
}
