"""What the benchmarks' commands share."""

import signal
import sys
from argparse import ArgumentTypeError
from collections.abc import Callable

from django.db import OperationalError, ProgrammingError

from backoffice.database.outages import in_one_line
from backoffice.errors import Refusal


def count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise ArgumentTypeError(f"{text} is not a whole number above zero")
    return int(text)


def program(main: Callable[[], None]) -> Callable[[], None]:
    """A refusal is a sentence, and being told to stop still drops the scratch databases."""

    def run() -> None:
        signal.signal(signal.SIGTERM, signal.default_int_handler)
        try:
            main()
        except Refusal as refusal:
            sys.exit(str(refusal))
        except (OperationalError, ProgrammingError) as error:
            sys.exit(in_one_line(error))
        except KeyboardInterrupt:
            sys.exit("Stopped.")

    return run
