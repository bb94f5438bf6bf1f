from django.urls import path

from ftc.overview import views
from portal.accounts import installation
from portal.accounts.models import Side

urlpatterns = installation.only_for(Side.OWN, [path("home/", views.page, name="overview")])
