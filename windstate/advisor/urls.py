from django.urls import path

from portal.live.frames import route
from windstate.advisor import api, frames, standing, views

urlpatterns = [
    path("advisor/", views.start, name="advisor"),
    path("advisor/area/", views.area_page, name="advisor-area"),
    path("advisor/plants/", views.fleet_page, name="advisor-fleet"),
    path("advisor/plants/<path:name>/", views.plant_page, name="advisor-plant"),
    path("advisor/events/", views.events, name="advisor-events"),
    path("advisor/events.csv", views.events_csv, name="advisor-events-csv"),
    path("advisor/replay/", views.replay, name="advisor-replay"),
    path("advisor/alerts/", views.alert_choices, name="advisor-alerts"),
    path("live/area/", route(frames.area), name="live-area"),
    path("live/plants/", route(frames.fleet), name="live-fleet"),
    path("live/plants/<path:name>/", route(frames.plant), name="live-plant"),
    path("live/orders/", route(standing.frame), name="live-standing"),
    path("api/v1/area/", api.AreaDetail.as_view(), name="api-area"),
    path("api/v1/events/", api.EventList.as_view(), name="api-events"),
    path("api/v1/plants/", api.PlantList.as_view(), name="api-plants"),
    path("api/v1/plants/<path:name>/", api.PlantDetail.as_view(), name="api-plant"),
    path("api/v1/replay/", api.Replay.as_view(), name="api-replay"),
    path("api/v1/reserves/", api.ReserveList.as_view(), name="api-reserves"),
]
