"""Puts the desk's site in place of Django's admin site."""

from django.contrib import admin
from django.contrib.admin.apps import AdminConfig


class DeskAdminConfig(AdminConfig):
    default_site = "backoffice.screens.site.DeskSite"

    def ready(self) -> None:
        from django_otp.plugins.otp_totp.models import TOTPDevice

        super().ready()
        admin.site.unregister(TOTPDevice)  # the library's screen shows keys, and changes them unaudited
