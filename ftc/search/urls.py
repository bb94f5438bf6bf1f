from django.urls import path

from ftc.search import views

urlpatterns = [path("search/", views.page, name="search")]
