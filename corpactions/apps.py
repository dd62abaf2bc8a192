from typing import Any

from django.apps import AppConfig
from django.db import connection
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class CorpactionsConfig(AppConfig):
    name = "corpactions"
    verbose_name = _("Corporate actions")

    def ready(self) -> None:
        from backoffice.audit.trail import entries_chained
        from corpactions.actions.dates import tell_of_moved_actions
        from corpactions.api.feed.publishing import publish_changes
        from corpactions.mail.sending import queue_mail
        from corpactions.runoff.successors import keep_reserved_code
        from corpactions.tasks import queue_waiting_shares
        from series.closed_days import calendar_changed
        from series.models.products import code_wanted
        from series.shares import inputs_arrived

        entries_chained.connect(publish_changes)
        entries_chained.connect(queue_mail)
        inputs_arrived.connect(queue_waiting_shares)
        calendar_changed.connect(tell_of_moved_actions)
        code_wanted.connect(keep_reserved_code)
        post_migrate.connect(_after_migrate, sender=self)


def _after_migrate(**kwargs: Any) -> None:
    from corpactions.models.notices import Source, install_sources

    if Source._meta.db_table in connection.introspection.table_names():
        install_sources()
