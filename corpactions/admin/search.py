"""The search box in the header."""

import re
import unicodedata
from collections.abc import Callable
from typing import Any

from django.contrib.admin import AdminSite
from django.db.models import Q, QuerySet
from django.http import HttpRequest
from django.urls import reverse
from django.utils.formats import localize
from django.utils.translation import gettext as _

from backoffice.language import translate_message
from corpactions.models import CorporateAction
from positions.models import Account
from series.days import OPENING_DATE
from series.models import Contract, FormerProduct, FormerShare, Product, Underlying

MOST_HITS, LONGEST_TEXT, MOST_WORDS = 20, 200, 12

Hit = tuple[str, str, list[str]]  # its title, a detail, and the names that it has had


def clean_text(text: str) -> str:
    """What was typed, short enough for a query and without the control characters that PostgreSQL refuses."""
    composed = unicodedata.normalize("NFC", text[:LONGEST_TEXT])  # a pasted ü may be a u and two dots
    return " ".join(re.sub(r"[\x00-\x1f]", " ", composed).split()[:MOST_WORDS])


def action_ids(text: str) -> list[str]:
    """The id in a reference such as CA-12, if the text is one."""
    return re.findall(rf"^{CorporateAction.REFERENCE_PREFIX[:-1]}[- ]?([0-9]{{1,18}})$", text.strip().upper())


def search(site: AdminSite, request: HttpRequest, text: str) -> list[dict[str, object]]:
    """What this person may see of the actions, shares, products, accounts and contracts that match."""

    def group(heading: str, rows: QuerySet[Any], describe: Callable[[Any], Hit]) -> list[dict[str, object]]:
        if not site.get_model_admin(rows.model).has_view_permission(request):
            return []
        found, hits = list(rows[: MOST_HITS + 1]), []
        for row in found[:MOST_HITS]:
            title, detail, names = describe(row)
            url = reverse(f"admin:{row._meta.app_label}_{row._meta.model_name}_change", args=[row.pk])
            formerly = [name for name in dict.fromkeys(names) if name != title]
            hits.append({"title": title, "url": url, "detail": detail, "formerly": formerly})
        return [{"heading": heading, "hits": hits, "has_more": len(found) > MOST_HITS}] if hits else []

    shares, products = _shares(text), _products(text)
    on_shares = Product.objects.filter(Q(pk__in=products) | Q(underlying__in=shares))
    actions = CorporateAction.objects.filter(
        Q(pk__in=action_ids(text)) | Q(underlying__in=shares) | Q(pk__in=products.values("actions"))
    )
    accounts = Account.objects.filter(Q(code__icontains=text) | Q(name__icontains=text)).order_by("code")
    named = [
        *group(_("Shares"), shares.prefetch_related("formers"), _share),
        *group(_("Products"), on_shares.select_related("underlying").prefetch_related("formers"), _product),
        *group(_("Corporate actions"), actions.select_related("underlying").order_by("-pk"), _action),
    ]
    holders = group(_("Accounts"), accounts, _account)
    # A bare name or code would list every series of its products. A bare figure may be a strike.
    if named and not re.fullmatch(r"[0-9.,-]+", text):
        return named + holders
    contracts = Contract.objects.select_related("product__underlying").prefetch_related("versions", "product__formers")
    found, _duplicates = site.get_model_admin(Contract).get_search_results(request, contracts, text)
    return group(_("contracts").capitalize(), found.order_by("-pk"), _contract) + named + holders


def _shares(text: str) -> QuerySet[Underlying]:
    named, isin = Q(name__icontains=text), text.upper().replace(" ", "")
    if len(isin) >= len("DE0006"):
        named |= Q(isin__contains=isin)
    return Underlying.objects.filter(named | Q(pk__in=FormerShare.objects.filter(named).values("share")))


def _products(text: str) -> QuerySet[Product]:
    named = Q(code__startswith=text.upper()) | Q(isin=text.upper())
    return Product.objects.filter(named | Q(pk__in=FormerProduct.objects.filter(named).values("product")))


def _share(share: Underlying) -> Hit:
    return share.name, share.isin, [f"{former.name} ({former.isin})" for former in share.formers.all()]


def _product(product: Product) -> Hit:
    detail = f"{product.underlying}, {product.get_type_display()}"
    return product.code, detail, [former.code for former in product.formers.all()]


def _account(account: Account) -> Hit:
    return account.code, account.name, []


def _action(action: CorporateAction) -> Hit:
    parts = translate_message(action.parsed_terms().label), localize(action.ex_date), action.get_status_display()
    return f"{action}: {action.underlying}", ", ".join(filter(None, parts)), []


def _contract(contract: Contract) -> Hit:
    versions = sorted(contract.versions.all(), key=lambda version: version.pk, reverse=True)
    detail = str(contract.product.underlying)
    if contract.listed_date != OPENING_DATE:  # a new series can take the key that an adjusted one gave up
        detail = _("%(share)s, listed on %(day)s") % {"share": detail, "day": localize(contract.listed_date)}
    return str(contract), detail, [str(version.key) for version in versions]
