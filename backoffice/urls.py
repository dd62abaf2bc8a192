"""The addresses of the admin, the health checks, the metrics and the API."""

from django.contrib import admin
from django.urls import include, path
from django.views.generic import RedirectView
from django.views.i18n import set_language

from backoffice.runtime import health, metrics

handler500 = "backoffice.screens.failures.server_error"

urlpatterns = [
    path("", RedirectView.as_view(pattern_name="admin:index")),
    path("admin/", admin.site.urls),
    path("language/", set_language, name="set_language"),
    path("health/live/", health.live, name="live"),
    path("health/ready/", health.ready, name="ready"),
    path("health/ready/<slug:only>/", health.ready, name="ready"),
    path("metrics", metrics.page, name="metrics"),
    path("api/v1/", include("corpactions.urls")),
]
