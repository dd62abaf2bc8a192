"""Who a person is at the provider, and what is needed to ask about them again."""

from django.contrib.auth.models import User
from django.db import models
from django.utils.translation import gettext_lazy as _


class Identity(models.Model):
    """A person at the provider. One who has no user yet waits for an administrator."""

    issuer = models.CharField(_("sign-on service"), max_length=255)
    subject = models.CharField(_("subject at the provider"), max_length=255)
    name = models.CharField(_("name"), max_length=255, help_text="As the provider first gave it. It proves nothing.")
    user = models.ForeignKey(User, models.PROTECT, null=True, related_name="identities", verbose_name=_("user"))

    class Meta:
        verbose_name = _("identity")
        verbose_name_plural = _("identities")
        default_permissions = ()
        constraints = [
            models.UniqueConstraint(fields=["issuer", "subject"], name="one_identity_for_a_subject"),
            models.UniqueConstraint(fields=["issuer", "user"], name="one_identity_for_a_user"),
        ]

    def __str__(self) -> str:
        return self.name


class ProviderGrant(models.Model):
    """The provider's leave to ask about a person again, from their latest sign-in. It is no part of the book."""

    identity = models.OneToOneField(Identity, models.CASCADE, primary_key=True, related_name="grant")
    sealed = models.TextField(help_text="The refresh token and the first ID token's claims, encrypted.")
    confirmed_at = models.DateTimeField()
    asked_at = models.DateTimeField()

    class Meta:
        default_permissions = ()

    def __str__(self) -> str:
        return str(self.identity)
