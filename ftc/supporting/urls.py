from django.urls import path

from ftc.supporting import api, views

urlpatterns = [
    path("charges/<int:pk>/supporting-data/", views.charge_supporting_data, name="charge-supporting-data"),
    path("supporting-data/", views.export_list, name="exports"),
    path("supporting-data/<int:pk>/", views.export_detail, name="export"),
    path("supporting-data/<int:pk>/file/", views.export_file, name="export-file"),
    path("api/v1/charges/<int:pk>/supporting-data/", api.SupportingData.as_view(), name="api-supporting-data"),
    path("api/v1/exports/", api.ExportList.as_view(), name="api-exports"),
    path("api/v1/exports/<int:pk>/", api.ExportDetail.as_view(), name="api-export"),
    path("api/v1/exports/<int:pk>/file/", api.ExportFile.as_view(), name="api-export-file"),
]
