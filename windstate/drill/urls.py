from django.urls import path

from windstate.drill import views

urlpatterns = [
    path("advisor/drills/", views.drills, name="drills"),
    path("advisor/drills/<int:pk>/", views.drill, name="drill"),
]
