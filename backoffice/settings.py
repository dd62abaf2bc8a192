"""One settings file for both ways of running. docs/reference/settings.md lists the variables."""

import gc
import os
from datetime import date, time
from functools import cache
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import django_stubs_ext
from celery.schedules import crontab
from csp.constants import NONE, SELF
from django.http.request import split_domain_port
from django.utils.functional import lazy

from backoffice.api.settings import *  # noqa: F403
from backoffice.runtime import environment
from backoffice.runtime.environment import comma_separated, one_of, proxy_address, setting, site_address, whole_number
from backoffice.runtime.mailbox_address import mailbox_address
from backoffice.signin.settings import *  # noqa: F403
from backoffice.values import parse_decimal, parse_flag

django_stubs_ext.monkeypatch()
# Python looks for cycles after every 700 new objects, which takes a third of the time of a large load or run.
gc.set_threshold(200_000)

PACKAGE_DIR = Path(__file__).resolve().parent
DATA_DIR = setting("CORPACTIONS_DATA_DIR", Path, "corpactions-data").expanduser().resolve()

# The desk's choices
CLEARING_MEMBER = setting("CORPACTIONS_CLEARING_MEMBER", environment.optional_flag, "")
PRICE_TOLERANCE_PERCENT = setting("CORPACTIONS_PRICE_TOLERANCE_PERCENT", parse_decimal, "10")
CONFIRM_EVERY_CLOSE = setting("CORPACTIONS_CONFIRM_EVERY_CLOSE", parse_flag, "false")
END_OF_DAY_TIME = setting("CORPACTIONS_END_OF_DAY_TIME", time.fromisoformat, "20:00")
T1_DELIVERY_FROM = setting("CORPACTIONS_T1_DELIVERY_FROM", date.fromisoformat, "2027-10-11")
SWEEP_SECONDS = setting("CORPACTIONS_SWEEP_SECONDS", whole_number, "300")

DEBUG = setting("DEBUG", parse_flag, "false")
# Lazy, so that commands which need no database leave no data directory behind.
SECRET_KEY = os.environ.get("SECRET_KEY") or lazy(cache(environment.stored_secret_key), str)(DATA_DIR)

# The address that users type. An https:// address turns on everything that depends on TLS.
SITE_URL = setting("CORPACTIONS_SITE_URL", site_address, "http://127.0.0.1:8000")
_HTTPS = SITE_URL.startswith("https:")
_SITE_HOST = split_domain_port(urlsplit(SITE_URL).netloc)[0]
ALLOWED_HOSTS = setting("ALLOWED_HOSTS", comma_separated, f"{_SITE_HOST},127.0.0.1,localhost")
CSRF_TRUSTED_ORIGINS = setting("CSRF_TRUSTED_ORIGINS", comma_separated, SITE_URL if _HTTPS else "")
TRUSTED_PROXY = setting("CORPACTIONS_TRUSTED_PROXY", proxy_address, "127.0.0.1" if _HTTPS else "")
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = _HTTPS
SECURE_SSL_HOST = urlsplit(SITE_URL).netloc
SECURE_REDIRECT_EXEMPT = ["^health/"]  # probes do not come through the proxy
SECURE_HSTS_SECONDS = 365 * 24 * 3600 if _HTTPS else 0
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = _HTTPS
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": [SELF],
        "img-src": [SELF, "data:"],  # pictures that a page or stylesheet carries within itself
        "form-action": [SELF],
        "base-uri": [NONE],
        "object-src": [NONE],
        "frame-ancestors": [NONE],
    }
}

DATABASES: dict[str, Any] = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "book.sqlite3"}}
if os.environ.get("DATABASE_URL"):
    DATABASES["default"] = setting("DATABASE_URL", environment.database, "")
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks. Taking the write lock at BEGIN puts writers in the same strict order.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 60,
        "cached_statements": 1000,  # one run of an action has more than the usual 128
        "init_command": "PRAGMA journal_mode=WAL",
    }
else:
    from psycopg import IsolationLevel

    DATABASES["default"]["ENGINE"] = "backoffice.database.postgresql"
    # A connection that a restart has broken is replaced before a request uses it, and a dead peer is noticed.
    DATABASES["default"] |= {"CONN_MAX_AGE": 60, "CONN_HEALTH_CHECKS": True}
    DATABASES["default"]["OPTIONS"] = {
        "connect_timeout": 10,
        "keepalives_idle": 30,
        "keepalives_interval": 10,
        "keepalives_count": 3,
        **DATABASES["default"].get("OPTIONS", {}),
        # Whatever the server's default. A step must see what was committed while it waited for its lock.
        "isolation_level": IsolationLevel.READ_COMMITTED,
    }
DATABASE_IS_POOLED = setting("CORPACTIONS_DATABASE_IS_POOLED", environment.optional_flag, "")
BUSY_SECONDS = setting("CORPACTIONS_BUSY_SECONDS", environment.seconds, "10")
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
    "axes",
    "django_otp",
    "django_otp.plugins.otp_totp",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "backoffice.runtime.logs.log_requests",
    "backoffice.screens.failures.limit_waiting",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.locale.LocaleMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "backoffice.signin.middleware.end_unverified_sessions",
    "django.contrib.messages.middleware.MessageMiddleware",
    "backoffice.signin.sso.middleware.follow_the_provider",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "axes.middleware.AxesMiddleware",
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

TIME_ZONE = "Europe/Berlin"  # Frankfurt
LANGUAGE_CODE = "en"
LANGUAGES = [("en", "English"), ("de", "Deutsch")]
LOCALE_PATHS = [PACKAGE_DIR / "locale"]
FORMAT_MODULE_PATH = "backoffice.formats"

EMAIL_HOST = setting("CORPACTIONS_SMTP_HOST", str, "")
MAIL_IS_CONFIGURED = bool(EMAIL_HOST)
EMAIL_BACKEND = f"django.core.mail.backends.{'smtp' if MAIL_IS_CONFIGURED else 'dummy'}.EmailBackend"
_SMTP_PORTS = {"starttls": "587", "implicit": "465", "none": "25"}
_SMTP_TLS = setting("CORPACTIONS_SMTP_TLS", one_of(*_SMTP_PORTS), "starttls")
EMAIL_USE_TLS, EMAIL_USE_SSL = _SMTP_TLS == "starttls", _SMTP_TLS == "implicit"
EMAIL_PORT = setting("CORPACTIONS_SMTP_PORT", whole_number, _SMTP_PORTS[_SMTP_TLS])
EMAIL_HOST_USER = setting("CORPACTIONS_SMTP_USER", str, "")
EMAIL_HOST_PASSWORD = setting("CORPACTIONS_SMTP_PASSWORD", str, "")
EMAIL_TIMEOUT = setting("CORPACTIONS_SMTP_TIMEOUT", whole_number, "10")
DEFAULT_FROM_EMAIL = setting("CORPACTIONS_MAIL_FROM", str, f"corpactions@{_SITE_HOST}")
MAIL_LANGUAGE = setting("CORPACTIONS_MAIL_LANGUAGE", one_of(*dict(LANGUAGES)), "en")

INBOX_FOLDER = setting("CORPACTIONS_INBOX_FOLDER", environment.optional_folder, "")
INBOX_SETTLE_SECONDS = setting("CORPACTIONS_INBOX_SETTLE_SECONDS", whole_number, "30")
INBOX_MAILBOX = setting("CORPACTIONS_INBOX_MAILBOX_URL", mailbox_address, "")
INBOX_MAILBOX_TIMEOUT = setting("CORPACTIONS_INBOX_MAILBOX_TIMEOUT", whole_number, "30")
INBOX_POLL_SECONDS = setting("CORPACTIONS_INBOX_POLL_SECONDS", whole_number, "60")
TABLES_FOLDER = setting("CORPACTIONS_TABLES_FOLDER", environment.optional_folder, "")
KEEP_LOADED_DAYS = setting("CORPACTIONS_KEEP_LOADED_DAYS", environment.days, "3653")
KEEP_REFUSED_DAYS = setting("CORPACTIONS_KEEP_REFUSED_DAYS", environment.days, "14")
VERIFY_WITHIN_DAYS = setting("CORPACTIONS_VERIFY_WITHIN_DAYS", environment.days, "90")

REFERENCE_DATA_URL = setting("CORPACTIONS_REFERENCE_DATA_URL", environment.service_address, "")
REFERENCE_DATA_KEY = setting("CORPACTIONS_REFERENCE_DATA_KEY", environment.service_key, "")
REFERENCE_DATA_TIME = setting("CORPACTIONS_REFERENCE_DATA_TIME", time.fromisoformat, "07:00")
REFERENCE_DATA_SECONDS = setting("CORPACTIONS_REFERENCE_DATA_SECONDS", whole_number, "1800")

REDIS_URL = setting("REDIS_URL", environment.redis_address, "")
REDIS_TIMEOUTS = {"socket_connect_timeout": 2, "socket_timeout": 3}
if REDIS_URL:  # for the progress of uploads, which workers write and pages read
    CACHES = {
        "default": {
            "BACKEND": "django.core.cache.backends.redis.RedisCache",
            "LOCATION": REDIS_URL,
            "OPTIONS": REDIS_TIMEOUTS,
        }
    }

CELERY_BROKER_URL = REDIS_URL or "memory://localhost/"
CELERY_TASK_ALWAYS_EAGER = not REDIS_URL
CELERY_TASK_IGNORE_RESULT = True
# A task stays in the broker until it is done, and a busy worker keeps none from an idle one.
# One that kills its process is left to the sweep: queued again at once, it would go round for ever.
CELERY_TASK_ACKS_LATE = True
CELERY_WORKER_PREFETCH_MULTIPLIER = 1
CELERY_WORKER_CANCEL_LONG_RUNNING_TASKS_ON_CONNECTION_LOSS = False  # a run needs only the database
# Workers and beat wait for the broker for ever. Whoever queues a task gives up at once, and leaves it to the sweep.
CELERY_BROKER_CONNECTION_RETRY_ON_STARTUP = True
CELERY_BROKER_CONNECTION_MAX_RETRIES = None
CELERY_BROKER_TRANSPORT_OPTIONS = {**REDIS_TIMEOUTS, "socket_keepalive": True, "max_retries": 0}
CELERY_TASK_PUBLISH_RETRY_POLICY = {"max_retries": 1, "interval_start": 0, "interval_step": 0, "interval_max": 0}
CELERY_TIMEZONE = TIME_ZONE
CELERY_BEAT_SCHEDULER = "backoffice.celery:Scheduler"
CELERY_BEAT_SCHEDULE_FILENAME = str(DATA_DIR / "beat-schedule")
CELERY_BEAT_SCHEDULE = {
    "end-of-day": {
        "task": "corpactions.tasks.end_of_day",
        "schedule": crontab(hour=END_OF_DAY_TIME.hour, minute=END_OF_DAY_TIME.minute, day_of_week="mon-fri"),
    },
    # Not between two and three, an hour that the change of clocks skips or repeats.
    "verify-audit": {"task": "corpactions.tasks.verify_audit", "schedule": crontab(hour=3, minute=30)},
    # These expire, so that they do not pile up while no worker runs.
    "sweep": {
        "task": "corpactions.tasks.sweep",
        "schedule": SWEEP_SECONDS,
        "options": {"expires": max(SWEEP_SECONDS, 300)},
    },
    "send-mail": {"task": "corpactions.tasks.send_mail", "schedule": 300, "options": {"expires": 300}},
    "tell-clients": {"task": "corpactions.tasks.tell_clients", "schedule": 300, "options": {"expires": 300}},
    "fetch-reference-data": {
        "task": "corpactions.tasks.fetch_reference_data",
        "schedule": 300,
        "options": {"expires": 300},
    },
    "poll-inbox": {
        "task": "corpactions.tasks.poll_inbox",
        "schedule": INBOX_POLL_SECONDS,
        "options": {"expires": max(INBOX_POLL_SECONDS, 300)},
    },
}

READINESS_CHECKS = {
    "database": "backoffice.runtime.health.database",
    "broker": "backoffice.runtime.health.broker",
    "worker": "backoffice.runtime.health.worker",
    "end_of_day": "corpactions.health.end_of_day",
    "inbox": "corpactions.health.inbox",
}

METRICS_TOKEN = setting("CORPACTIONS_METRICS_TOKEN", environment.long_token, "")
METRICS = "corpactions.metrics.gauges"

_LOG_FORMAT = setting("CORPACTIONS_LOG_FORMAT", one_of("text", "json"), "text")
_USUAL_LEVEL = "info" if REDIS_URL else "warning"
_LOG_LEVEL = setting("CORPACTIONS_LOG_LEVEL", one_of("debug", "info", "warning", "error"), _USUAL_LEVEL)
LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {
        "text": {"()": "backoffice.runtime.logs.TextFormatter"},
        "json": {"()": "backoffice.runtime.logs.JsonFormatter"},
    },
    "filters": {"brief": {"()": "backoffice.runtime.logs.BriefOutages"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": _LOG_FORMAT, "filters": ["brief"]}},
    "root": {"handlers": ["stderr"], "level": _LOG_LEVEL.upper()},
    "loggers": {
        "authlib": {"level": "INFO"},  # its debug lines hold secrets
        "axes": {"level": "WARNING"},
        "django": {"handlers": [], "level": "NOTSET"},
        "django.db.backends": {"level": "INFO"},  # its debug lines hold the values of queries
        "waitress.queue": {"level": "ERROR"},  # a browser asking for a page's files at once is no overload
    },
}
