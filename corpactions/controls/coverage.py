"""How each table is verified. A test fails for a model that is neither here nor said in the manual to decide nothing.

A `Fact` is sealed by a digest and an `UnderFourEyes` is replayed from its entries, without being listed.
"""

from collections.abc import Callable, Iterator

from django.apps import apps
from django.contrib.auth.models import Group, Permission, User
from django.contrib.contenttypes.models import ContentType
from django.db import models
from django.db.models import Q
from django_otp.plugins.otp_totp.models import TOTPDevice
from knox.models import AuthToken

from backoffice.audit.models import Verification
from backoffice.audit.verification.credentials import authenticator_findings, grant_findings, token_findings
from backoffice.audit.verification.guards import role_findings
from backoffice.audit.verification.part import Part
from backoffice.audit.verification.replay import record_findings
from backoffice.audit.verification.results import result_findings
from backoffice.audit.verification.seals import sealed_models
from backoffice.four_eyes import UnderFourEyes
from backoffice.message import Message
from backoffice.models import AuditEntry, Batch
from backoffice.signin.sso.models import Identity, ProviderGrant
from corpactions.controls import derived
from corpactions.models import CorporateAction, FeedRow, InboxItem, Layout, LedgerRule, Run, Upload, UploadChunk
from corpactions.models.notices import Source, standard_sources
from positions.models import Account, Client, HouseDetails
from series.models import BusinessDay, ClosedDay, Hold, Product, ShareProgress, Underlying

Model = type[models.Model]
Check = Callable[[Part], Iterator[str]]

# Replayed in full every night, since they decide tomorrow's figures and do not pile up with the days.
STANDING: list[Model] = [User, Identity, Underlying, Product, ClosedDay]
STANDING += [HouseDetails, Account, Client, LedgerRule, Layout]


def _source_findings(part: Part) -> Iterator[str]:
    installed = {}
    for standard, values in standard_sources().items():
        if source := Source.objects.filter(standard=standard).order_by("pk").first():
            installed[str(source.pk)] = values
        else:
            yield Message("The standard source {name} was removed.", name=values["name"])
    yield from record_findings(Source, installed=installed)


# Each check of its own, with the tables that it covers.
OWN_CHECKS: dict[tuple[Model, ...], Check] = {
    (Source,): _source_findings,
    (BusinessDay,): derived.business_day_findings,
    (Hold,): derived.hold_findings,
    (Run,): derived.run_findings,
    (ShareProgress,): derived.progress_findings,
    (Upload, UploadChunk): derived.upload_findings,
    (AuthToken,): lambda part: token_findings(),
    (TOTPDevice,): lambda part: authenticator_findings(),
    (ProviderGrant,): lambda part: grant_findings(),
    (Group, Permission, ContentType): lambda part: role_findings(),
    (Verification,): result_findings,
}


def _piling_up() -> dict[Model, Q]:
    """Records that are replayed with their entries' part, and every night for as long as they are open."""
    proposals = (model for model in apps.get_models() if issubclass(model, UnderFourEyes) and model not in STANDING)
    is_open = Q(status__in=CorporateAction.OPEN)  # the other proposals use the same words
    return {InboxItem: Q(status=InboxItem.Status.NEEDS_PERSON), **dict.fromkeys(proposals, is_open)}


def table_checks(part: Part) -> dict[str, Iterator[str]]:
    """The checks of the tables that are edited in place, by name."""
    return {
        **{model._meta.db_table: record_findings(model) for model in STANDING},
        **{model._meta.db_table: record_findings(model, part, live) for model, live in _piling_up().items()},
        **{tables[0]._meta.db_table: check(part) for tables, check in OWN_CHECKS.items()},
    }


def covered_models() -> set[Model]:
    edited = [*STANDING, *_piling_up(), *(model for tables in OWN_CHECKS for model in tables)]
    links = (getattr(model, field.name).through for model in edited for field in model._meta.many_to_many)
    return {AuditEntry, Batch, FeedRow, *sealed_models(), *edited, *links}
