from django.urls import path

from ftc.charges import api, bills_page, checking, list_page, views

urlpatterns = [
    path("charges/", list_page.charge_list, name="charges"),
    path("charges/<int:pk>/", views.charge_detail, name="charge"),
    path("charges/<int:pk>/versions/<int:number>/", views.charge_detail, name="charge-version"),
    path("charges/<int:pk>/readings/", checking.own_readings, name="charge-readings"),
    path("charges/<int:pk>/sources/", views.reading_sources, name="charge-sources"),
    path("charges/<int:pk>/what-if/", checking.what_if, name="charge-what-if"),
    path("bills/", bills_page.bill_list, name="bills"),
    path("bills/csv/", bills_page.bill_csv, name="bills-csv"),
    path("bills/upload/", checking.bill_upload, name="bills-upload"),
    path("api/v1/bills/", api.BillList.as_view(), name="api-bills"),
    path("api/v1/charges/", api.ChargeList.as_view(), name="api-charges"),
    path("api/v1/charges/<int:pk>/", api.ChargeDetail.as_view(), name="api-charge"),
    path("api/v1/charges/<int:pk>/versions/", api.VersionList.as_view(), name="api-charge-versions"),
    path("api/v1/charges/<int:pk>/versions/<int:number>/", api.VersionDetail.as_view(), name="api-charge-version"),
    path("api/v1/charges/<int:pk>/corrections/", api.CorrectionList.as_view(), name="api-charge-corrections"),
    path("api/v1/charges/<int:pk>/what-if/", api.WhatIf.as_view(), name="api-what-if"),
]
