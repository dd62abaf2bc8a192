"""The API's part of the settings."""

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": ["backoffice.api.authentication.AsciiTokenAuthentication"],
    "DEFAULT_PERMISSION_CLASSES": ["backoffice.api.permissions.IsApiClient"],
    "DEFAULT_PAGINATION_CLASS": "backoffice.api.paging.IdCursorPagination",
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "URL_FORMAT_OVERRIDE": None,
}
