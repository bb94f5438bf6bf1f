"""The foundation's API routes."""

from django.urls import path

from portal.accounts import api as accounts
from portal.audit.api import EntryList
from portal.records import read_api
from portal.records.api import IngestView
from portal.site import api_index

urlpatterns = [
    path("api/", api_index.browser, name="api-browser"),
    path("api/v1/schema/", api_index.Document.as_view(), name="api-schema"),
    path("api/v1/audit/", EntryList.as_view(), name="api-audit"),
    path("api/v1/account/", accounts.Account.as_view(), name="api-account"),
    path("api/v1/users/", accounts.UserList.as_view(), name="api-users"),
    path("api/v1/customers/", read_api.CustomerList.as_view(), name="api-customers"),
    path("api/v1/resources/", read_api.ResourceList.as_view(), name="api-resources"),
    path("api/v1/orders/", read_api.OrderList.as_view(), name="api-orders"),
    path("api/v1/readings/", read_api.ReadingList.as_view(), name="api-readings"),
    path("api/v1/tariff/", read_api.TariffList.as_view(), name="api-tariff"),
    path("api/v1/ingest/<str:table>/", IngestView.as_view(), name="api-ingest"),
]
