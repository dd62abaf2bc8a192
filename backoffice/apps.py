"""Start-up, and what follows each migration: the append-only triggers and the roles."""

from typing import Any

from django.apps import AppConfig, apps
from django.db import connection
from django.db.models.signals import post_migrate
from django.utils.translation import gettext_lazy as _


class BackofficeConfig(AppConfig):
    name = "backoffice"
    verbose_name = _("History")

    def ready(self) -> None:
        from backoffice.audit import models, sign_ins  # noqa: F401  (a model, and receivers)
        from backoffice.database.lookups import install_lookups
        from backoffice.signin.sso import models as identities  # noqa: F401

        install_lookups()
        # The last app's turn comes after every app's permissions have been created.
        last = [config for config in apps.get_app_configs() if config.models_module][-1]
        post_migrate.connect(_after_migrate, sender=last)


def _after_migrate(**kwargs: Any) -> None:
    from backoffice.database.triggers import install_triggers
    from backoffice.signin.roles import install_roles

    install_triggers()
    if "auth_group" in connection.introspection.table_names():
        install_roles()
