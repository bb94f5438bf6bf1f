from django.urls import path

from portal.accounts import installation
from portal.accounts.models import Side
from portal.billing.disputes import api, review, views

urlpatterns = [
    path("disputes/", views.dispute_list, name="disputes"),
    path("disputes/new/<slug:kind>/<int:item>/", views.file_dispute, name="dispute-new"),
    path("disputes/<int:pk>/", review.dispute_detail, name="dispute"),
    path("disputes/<int:pk>/attachments/<int:attachment_id>/", views.attachment, name="dispute-attachment"),
    path("disputes/<int:pk>/letters/<int:decision_id>/", views.decision_letter, name="dispute-letter"),
    path("api/v1/disputes/", api.DisputeList.as_view(), name="api-disputes"),
    path("api/v1/disputes/<int:pk>/", api.DisputeDetail.as_view(), name="api-dispute"),
    path(
        "api/v1/disputes/<int:pk>/attachments/<int:attachment_id>/",
        api.AttachmentFile.as_view(),
        name="api-dispute-attachment",
    ),
    path("api/v1/disputes/<int:pk>/letters/<int:decision_id>/", api.Letter.as_view(), name="api-dispute-letter"),
]
installation.only_for(Side.OPERATOR, urlpatterns)
