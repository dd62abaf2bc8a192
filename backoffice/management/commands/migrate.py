from typing import Any

from django.core.management.base import CommandError
from django.core.management.commands import migrate

from backoffice.database.state import one_migration_at_a_time, refuse_later_version
from backoffice.errors import Refusal
from backoffice.runtime.commands import make_folder_for_sqlite


class Command(migrate.Command):
    def execute(self, *args: Any, **options: Any) -> Any:
        make_folder_for_sqlite()
        with one_migration_at_a_time():
            try:
                refuse_later_version()
            except Refusal as refusal:
                raise CommandError(str(refusal)) from refusal
            return super().execute(*args, **options)
