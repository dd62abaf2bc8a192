"""The `corpactions` program, which is also `manage.py`."""

import atexit
import gc
import os
import sys

from django.core.exceptions import ImproperlyConfigured
from django.core.management import execute_from_command_line
from django.db import InterfaceError, OperationalError

from backoffice.database.outages import in_one_line
from backoffice.runtime.streams import prepare_streams, restart_for_arguments


def main() -> None:
    restart_for_arguments()
    prepare_streams()
    atexit.register(gc.freeze)  # spares a short command the last search for cycles
    os.environ.setdefault("DJANGO_SETTINGS_MODULE", "backoffice.settings")
    try:
        execute_from_command_line(sys.argv)
    except ImproperlyConfigured as error:
        sys.exit(str(error))
    except (OperationalError, InterfaceError) as error:
        if "--traceback" in sys.argv:
            raise
        sys.exit(in_one_line(error))
