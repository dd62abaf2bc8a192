"""The API's part of the settings."""

import re

from backoffice.runtime.environment import setting

__all__ = ["API_RATE", "REST_FRAMEWORK", "SPECTACULAR_SETTINGS"]

_SECONDS = {"second": 1, "minute": 60, "hour": 3600, "day": 86400}


def parse_rate(text: str) -> tuple[int, int] | None:
    """So many requests in so many seconds."""
    if text == "off":
        return None
    rate = re.fullmatch(rf"([1-9][0-9]*)/({'|'.join(_SECONDS)})", text)
    if not rate:
        raise ValueError(f"Write it like 600/minute, with one of {', '.join(_SECONDS)}, or write off.")
    return int(rate[1]), _SECONDS[rate[2]]


API_RATE = setting("CORPACTIONS_API_RATE", parse_rate, "1200/minute")

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["backoffice.api.authentication.ApiTokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["backoffice.api.authentication.IsApiClient"],
    "DEFAULT_THROTTLE_CLASSES": ["backoffice.api.throttling.TokenThrottle"],
    "DEFAULT_PAGINATION_CLASS": "backoffice.api.paging.IdCursorPagination",
    "DEFAULT_PARSER_CLASSES": ["rest_framework.parsers.JSONParser"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_SCHEMA_CLASS": "backoffice.api.schema.ApiSchema",
    "DEFAULT_METADATA_CLASS": None,
    "URL_FORMAT_OVERRIDE": None,
}

SPECTACULAR_SETTINGS = {
    "TITLE": "corpactions",
    "DESCRIPTION": (
        "The book of listed options and futures, and its changes. Only the inbox can be written to. "
        "Decimals are strings. "
        "Later releases may add routes, parameters, fields and values, and never remove or retype one."
    ),
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1/",
    "SERVE_INCLUDE_SCHEMA": False,
    "SERVE_AUTHENTICATION": [],
    # Without the hook that names enums: generated clients would take those names, which depend on what else exists.
    "POSTPROCESSING_HOOKS": ["backoffice.api.schema.add_shared_components"],
    "ENUM_GENERATE_CHOICE_DESCRIPTION": False,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "validatorUrl": None, "defaultModelsExpandDepth": 0},
}
