"""Announcements on their way in: from the channel that brings them to the action that they are about."""
