from django.urls import path

from ftc.claims import api, views

urlpatterns = [
    path("claims/", views.claim_list, name="claims"),
    path("claims/<int:pk>/", views.claim_detail, name="claim"),
    path("claims/<int:pk>/draft/", views.redraft, name="claim-redraft"),
    path("claims/<int:pk>/files/<int:file_id>/", views.claim_file, name="claim-file"),
    path("bills/months/<int:pk>/claim/", views.from_invoice, name="invoice-claim"),
    path("charges/<int:pk>/claim/", views.from_charge, name="charge-claim"),
    path("api/v1/claims/", api.ClaimList.as_view(), name="api-claims"),
]
