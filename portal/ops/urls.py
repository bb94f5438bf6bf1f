from django.urls import path

from portal.ops import api, health, metrics, sources, views

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("livez", health.livez, name="livez"),
    path("metrics", metrics.view, name="metrics"),
    path("status/", views.status, name="status"),
    path("status/retry/", views.retry, name="status-retry"),
    path("status/feeds/<int:pk>/", sources.feed_alert, name="status-feed"),
    path("data/sources/", sources.page, name="sources"),
    path("api/v1/sources/", api.Sources.as_view(), name="api-sources"),
]
