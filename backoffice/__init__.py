"""What every part of the back office needs: settings, sign-in, the audit trail, tables and languages."""

from backoffice.old_names import keep_old_names_working

keep_old_names_working()
