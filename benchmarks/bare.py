"""The portal's web server with one more route: the least that a feed's post could cost."""

import django

if __name__ == "__main__":
    django.setup()

    from django.core.management import call_command
    from django.urls import path
    from django.utils import timezone
    from rest_framework.request import Request
    from rest_framework.response import Response
    from rest_framework.views import APIView

    from portal import urls
    from portal.accounts.tokens import BearerAuthentication
    from portal.records.models import Import

    class OneRow(APIView):
        authentication_classes = [BearerAuthentication]

        def post(self, request: Request) -> Response:
            Import.objects.create(source="a bare view", loaded_at=timezone.now())
            return Response({"added": len(request.data)})

    urls.urlpatterns.insert(0, path("api/v1/ingest/bare/", OneRow.as_view()))
    call_command("web")
