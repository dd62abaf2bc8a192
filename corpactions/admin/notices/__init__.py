"""The screens for announcements: the inbox, the notices and their sources."""
