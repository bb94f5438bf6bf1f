"""Tags and their Base, FMM and ATF values over HTTP."""

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.serializers import DateField
from rest_framework.views import APIView

from ftc.settlement.tags import views
from ftc.settlement.tags.serializers import TagDaySerializer, TagPage
from portal.web import api
from portal.web.schema import describe
from portal.web.serializers import Extended


class TagList(api.Listing):
    @describe("tags", "Tags", TagPage, views.TagFilter)
    def get(self, request: Request) -> Response:
        api.check(form := views.TagFilter(request.query_params))
        return self.respond(TagPage, form.tags(request.user))


class TagDetail(APIView):
    @describe("tag", "A day's Base, FMM and ATF values", TagDaySerializer, query={"day": DateField(required=False)})
    def get(self, request: Request, pk: int) -> Response:
        tag = get_object_or_404(views.dated(request.user), pk=pk)
        day = views.one_day(tag, request.query_params.get("day"), timezone.now())
        return api.respond(request, TagDaySerializer, Extended(tag, day=day))
