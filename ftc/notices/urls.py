from django.urls import path

from ftc.notices import api, queries, views
from portal.accounts import installation
from portal.accounts.models import Side

urlpatterns = [
    path("charges/<int:pk>/force-majeure/", views.claim_new, name="force-majeure-new"),
    path("notices/", views.notice_list, name="notices"),
    path("notices/force-majeure/<int:pk>/", views.claim_detail, name="force-majeure"),
    path("notices/penalties/new/", views.penalty_new, name="penalty-new"),
    path("notices/penalties/<int:pk>/", views.penalty_detail, name="penalty"),
    path("notices/measures/new/", views.measure_new, name="measure-new"),
    path("notices/costs/<int:pk>/", views.cost_detail, name="cost"),
    path("notices/costs/<int:pk>/download.pdf", views.as_pdf, {"of": queries.costs}, name="cost-pdf"),
    path("notices/force-majeure/<int:pk>/download.pdf", views.as_pdf, {"of": queries.claims}, name="force-majeure-pdf"),
    path("notices/documents/<int:pk>/", views.document, name="notice-document"),
    path("api/v1/notices/", api.NoticeList.as_view(), name="api-notices"),
    path("api/v1/notices/deadlines/", api.DeadlineList.as_view(), name="api-deadlines"),
    path("api/v1/notices/penalties/", api.PenaltyList.as_view(), name="api-penalties"),
    path("api/v1/notices/documents/<int:pk>/", api.DocumentFile.as_view(), name="api-notice-document"),
]
installation.only_for(Side.OPERATOR, urlpatterns)
