from django.urls import path

from portal.accounts import installation
from portal.accounts.models import Side
from portal.billing.approvals import views

urlpatterns = [
    *installation.only_for(Side.OPERATOR, [path("approvals/", views.request_list, name="approvals")]),
    path("approvals/<int:pk>/", views.request_detail, name="approval"),
]
