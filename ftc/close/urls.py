from django.urls import path

from ftc.close import views
from portal.accounts import installation
from portal.accounts.models import Side

urlpatterns = [
    path("close/", views.start, name="close"),
    path("close/<int:year>/<int:number>/", views.month_page, name="close-month"),
    path("close/<int:year>/<int:number>/<slug:kind>/<int:item>/", views.exception_page, name="close-exception"),
    path("close/files/<int:pk>/", views.billing_file, name="billing-file"),
]
installation.only_for(Side.OPERATOR, urlpatterns)
