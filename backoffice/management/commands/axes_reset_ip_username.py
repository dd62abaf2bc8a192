from axes.management.commands import axes_reset_ip_username

from backoffice.management.commands._axes import RecordedReset


class Command(RecordedReset, axes_reset_ip_username.Command):  # type: ignore[misc]
    pass
