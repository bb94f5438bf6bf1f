from django.urls import path
from django.views.generic import RedirectView

urlpatterns = [path("advisor/", RedirectView.as_view(pattern_name="charges"), name="advisor")]
