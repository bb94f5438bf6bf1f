from django.urls import path

from portal.accounts import installation
from portal.accounts.models import Side
from portal.billing.statements import api, ledger_api, review, views

urlpatterns = [
    path("statements/", views.statement_list, name="statements"),
    path("statements/<int:pk>/", views.statement_detail, name="statement"),
    path("statements/<int:pk>/download.<slug:suffix>", views.statement_file, name="statement-file"),
    path("statements/<int:pk>/lines/<int:position>/", views.line_detail, name="statement-line"),
    path("statements/review/<int:year>/<int:number>/", review.month_review, name="statement-review"),
    path("statements/ledger/<int:customer_id>/", views.ledger, name="ledger"),
    path("statements/ledger/<int:customer_id>/<slug:kind>/<int:item>/", review.correction, name="correction"),
    path("api/v1/statements/", api.StatementList.as_view(), name="api-statements"),
    path("api/v1/statements/<int:pk>/", api.StatementDetail.as_view(), name="api-statement"),
    path("api/v1/statements/<int:pk>/file/", api.StatementFile.as_view(), name="api-statement-file"),
    path("api/v1/statements/<int:pk>/lines/<int:position>/", api.LineDetail.as_view(), name="api-line"),
    path("api/v1/ledger/", ledger_api.Ledger.as_view(), name="api-ledger"),
    path("api/v1/adjustments/", ledger_api.PendingList.as_view(), name="api-adjustments"),
    path(
        "api/v1/adjustments/<int:customer_id>/<slug:kind>/<int:item>/",
        ledger_api.PendingDetail.as_view(),
        name="api-adjustment",
    ),
    path("api/v1/unissued-months/", ledger_api.MonthList.as_view(), name="api-unissued-months"),
    path("api/v1/drafts/", ledger_api.DraftList.as_view(), name="api-drafts"),
]
installation.only_for(Side.OPERATOR, urlpatterns)
