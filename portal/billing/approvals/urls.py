from django.urls import path

from portal.billing.approvals import views

urlpatterns = [
    path("approvals/", views.request_list, name="approvals"),
    path("approvals/<int:pk>/", views.request_detail, name="approval"),
]
