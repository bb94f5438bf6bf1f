from django.urls import path

from ftc.invoices import api, totals, views

urlpatterns = [
    path("bills/months/file/", totals.download, name="invoices-file"),
    path("bills/months/new/", views.total_form, name="invoice-new"),
    path("bills/months/<int:pk>/", views.invoice_detail, name="invoice"),
    path("bills/months/<int:pk>/correct/", views.total_form, name="invoice-correct"),
    path("bills/months/<int:pk>/supporting-data/", views.supply, name="invoice-supply"),
    path("bills/months/<int:pk>/supporting-data/set-aside/", views.set_aside, name="invoice-set-aside"),
    path("api/v1/invoices/", api.InvoiceList.as_view(), name="api-invoices"),
    path("api/v1/invoices/<int:pk>/", api.InvoiceDetail.as_view(), name="api-invoice"),
]
