from django.urls import path

from portal.intake.voids import views

urlpatterns = [
    path("waivers/", views.waiver_list, name="waivers"),
    path("voids/", views.void_list, name="voids"),
    path("voids/<int:pk>/", views.void_detail, name="void"),
    path("voids/import/<int:pk>/", views.void_import, name="void-import"),
    path("voids/order/<int:pk>/", views.void_record, {"subject": "order"}, name="void-order"),
    path("voids/waiver/<int:pk>/", views.void_record, {"subject": "waiver"}, name="void-waiver"),
    path("voids/tariff/<int:pk>/", views.void_record, {"subject": "tariff"}, name="void-tariff"),
    path("voids/bill/<int:pk>/", views.void_record, {"subject": "bill"}, name="void-bill"),
    path("voids/invoice/<int:pk>/", views.void_record, {"subject": "invoice"}, name="void-invoice"),
    path("voids/readings/", views.void_span, {"subject": "readings"}, name="void-readings"),
    path("voids/bills/", views.void_span, {"subject": "bills"}, name="void-bills"),
]
