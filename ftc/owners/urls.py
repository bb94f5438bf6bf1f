from django.urls import path

from ftc.owners import transfers
from portal.signin import grants

urlpatterns = [
    path("data/users/<int:pk>/access/", grants.page, name="user-access"),
    path("data/plants/<int:pk>/owner/", transfers.page, name="plant-owner"),
]
