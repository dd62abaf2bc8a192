"""The Celery application: `celery -A backoffice worker` and `celery -A backoffice beat` find it here."""

import os

from celery import Celery

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backoffice.settings")

app = Celery("corpactions")
app.config_from_object("django.conf:settings", namespace="CELERY")
app.autodiscover_tasks()
