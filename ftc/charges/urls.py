from django.urls import path

from ftc.charges import api, views

urlpatterns = [
    path("charges/", views.charge_list, name="charges"),
    path("charges/<int:pk>/", views.charge_detail, name="charge"),
    path("charges/<int:pk>/versions/<int:number>/", views.charge_detail, name="charge-version"),
    path("api/v1/charges/", api.ChargeList.as_view(), name="api-charges"),
    path("api/v1/charges/<int:pk>/", api.ChargeDetail.as_view(), name="api-charge"),
]
