from django.urls import path

from windstate.timeline import views

urlpatterns = [
    path("advisor/timelines/", views.incident_list, name="advisor-timelines"),
    path("advisor/timeline/", views.timeline, name="advisor-timeline"),
    path("advisor/shift/", views.shift, name="advisor-shift"),
    path("advisor/replay.csv", views.replay_csv, name="advisor-replay-csv"),
]
