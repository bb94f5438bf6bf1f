from django.urls import path

from ftc.settlement import api
from ftc.settlement.deviation import api as deviation_api
from ftc.settlement.deviation import views as deviation
from ftc.settlement.intertie import api as intertie_api
from ftc.settlement.intertie import views as interties
from ftc.settlement.offset import api as offset_api
from ftc.settlement.offset import views as offsets
from ftc.settlement.pages import charge, tariff
from ftc.settlement.tags import api as tags_api
from ftc.settlement.tags import views as tags

urlpatterns = [
    path("settlement/", deviation.overview, name="deviation"),
    path("settlement/deviation/<path:name>/", deviation.resource_page, name="deviation-resource"),
    path("settlement/tags/", tags.tag_list, name="tags"),
    path("settlement/tags/<int:pk>/", tags.tag_detail, name="tag"),
    path("settlement/offsets/", offsets.overview, name="offsets"),
    path("settlement/interties/", interties.overview, name="interties"),
    path("settlement/tariff/", tariff.page, name="tariff"),
    path("settlement/charges/<int:pk>/", charge.detail, name="settlement"),
    path("settlement/charges/<int:pk>/versions/<int:number>/", charge.detail, name="settlement-version"),
    path("settlement/charges/<int:pk>/supporting-data/", charge.supporting_data, name="settlement-supporting-data"),
    path("api/v1/settlements/", api.ChargeList.as_view(), name="api-settlements"),
    path("api/v1/settlements/<int:pk>/", api.ChargeDetail.as_view(), name="api-settlement"),
    path("api/v1/settlements/<int:pk>/supporting-data/", api.SupportingData.as_view(), name="api-settlement-data"),
    path("api/v1/deviation/", deviation_api.DeviationHours.as_view(), name="api-deviation"),
    path("api/v1/tags/", tags_api.TagList.as_view(), name="api-tags"),
    path("api/v1/tags/<int:pk>/", tags_api.TagDetail.as_view(), name="api-tag"),
    path("api/v1/failure-rates/", intertie_api.FailureRates.as_view(), name="api-failure-rates"),
    path("api/v1/settlements/<int:pk>/versions/", api.VersionList.as_view(), name="api-settlement-versions"),
    path(
        "api/v1/settlements/<int:pk>/versions/<int:number>/", api.VersionDetail.as_view(), name="api-settlement-version"
    ),
    path("api/v1/deviation/month/", deviation_api.DeviationMonth.as_view(), name="api-deviation-month"),
    path("api/v1/deviation/runs/", deviation_api.RunList.as_view(), name="api-deviation-runs"),
    path("api/v1/deviation/patterns/", deviation_api.PatternList.as_view(), name="api-deviation-patterns"),
    path("api/v1/offsets/", offset_api.OffsetList.as_view(), name="api-offsets"),
    path("api/v1/transactions/", intertie_api.TransactionList.as_view(), name="api-transactions"),
]
