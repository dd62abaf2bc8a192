from axes.management.commands import axes_reset

from backoffice.management.commands._axes import RecordedReset


class Command(RecordedReset, axes_reset.Command):  # type: ignore[misc]
    pass
