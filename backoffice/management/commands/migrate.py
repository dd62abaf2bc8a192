from pathlib import Path
from typing import Any

from django.conf import settings
from django.core.management.commands import migrate
from django.db import connection

from backoffice.commands import make_data_dir, sqlite_file_is_missing


class Command(migrate.Command):
    def execute(self, *args: Any, **options: Any) -> Any:
        if sqlite_file_is_missing() and Path(connection.settings_dict["NAME"]).parent == settings.DATA_DIR:
            make_data_dir()
        return super().execute(*args, **options)
