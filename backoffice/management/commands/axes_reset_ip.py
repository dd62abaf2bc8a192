from axes.management.commands import axes_reset_ip

from backoffice.management.commands._axes import RecordedReset


class Command(RecordedReset, axes_reset_ip.Command):  # type: ignore[misc]
    pass
