from django.urls import path

from ftc.report import files, views

urlpatterns = [
    path("report/", views.page, name="report"),
    path("report/report.pdf", views.download, {"write": files.as_pdf}, name="report-pdf"),
    path("report/report.xlsx", views.download, {"write": files.as_workbook}, name="report-workbook"),
]
