from django.urls import path

from portal.notify import destination_page, views

urlpatterns = [
    path("destinations/", destination_page.page, name="destinations"),
    path("status/emails/retry/", views.retry, name="email-retry"),
    path("status/emails/discard/", views.discard, name="email-discard"),
]
