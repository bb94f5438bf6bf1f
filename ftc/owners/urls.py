from django.urls import path

from ftc.owners import grants

urlpatterns = [
    path("data/users/<int:pk>/access/", grants.page, name="user-access"),
]
