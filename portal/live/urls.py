from django.urls import path

from portal.live import views

urlpatterns = [path("live/tabs/", views.tabs, name="live-tabs")]
