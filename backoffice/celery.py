"""The Celery application. `corpactions worker` and `corpactions beat` start it, and so does `celery -A backoffice`."""

import logging
import os
from pathlib import Path
from typing import Any

from celery import Celery, signals
from celery.beat import PersistentScheduler

from backoffice.runtime.logs import current_request_id

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backoffice.settings")

app = Celery("corpactions")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()


class Scheduler(PersistentScheduler):
    """Celery's scheduler, which first creates the data directory: with PostgreSQL, nothing else does."""

    schedule_filename: str

    def setup_schedule(self) -> None:
        Path(self.schedule_filename).parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        super().setup_schedule()


@signals.setup_logging.connect
def keep_our_logging(loglevel: int, **kwargs: Any) -> None:
    """Stop Celery from replacing LOGGING, which any receiver does. Its --loglevel can still ask for more."""
    if loglevel < logging.WARNING:
        logging.root.setLevel(min(loglevel, logging.root.level))


@signals.celeryd_init.connect
def log_early_warnings(**kwargs: Any) -> None:
    """Send warnings to the log. Celery does too, but only after it has warned of running as root."""
    logging.captureWarnings(True)


@signals.before_task_publish.connect
def pass_on_request_id(headers: dict[str, Any], **kwargs: Any) -> None:
    headers["request_id"] = current_request_id()
