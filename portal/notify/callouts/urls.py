from django.urls import path

from portal.notify.callouts import views

urlpatterns = [
    path("alerts/", views.alerts, name="alerts"),
    path("alerts/call-list/<int:customer_id>/", views.call_list, name="call-list"),
    path("alerts/call-list/<int:customer_id>/<int:pk>/", views.call_list, name="call-list-turn"),
]
