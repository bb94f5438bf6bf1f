from django.urls import path

from portal.ops import health, metrics, views

urlpatterns = [
    path("healthz", health.healthz, name="healthz"),
    path("livez", health.livez, name="livez"),
    path("metrics", metrics.view, name="metrics"),
    path("status/", views.status, name="status"),
    path("status/retry/", views.retry, name="status-retry"),
    path("status/feeds/<int:pk>/", views.feed_alert, name="status-feed"),
]
