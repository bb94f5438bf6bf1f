from django.urls import path

from portal.notify import views

urlpatterns = [
    path("status/emails/retry/", views.retry, name="email-retry"),
    path("status/emails/discard/", views.discard, name="email-discard"),
]
