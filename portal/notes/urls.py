from django.urls import path

from portal.notes import views

urlpatterns = [
    path("notes/", views.note_list, name="notes"),
    path("notes/<int:pk>/", views.note_detail, name="note"),
]
