from django.urls import path

from ftc.overview import views

urlpatterns = [path("today/", views.page, name="today")]
