from django.urls import path

from portal.intake import api, entry, views
from portal.signin import people

urlpatterns = [
    path("data/", views.upload_list, name="uploads"),
    path("data/uploads/<int:pk>/", views.upload_detail, name="upload"),
    path("data/uploads/<int:pk>/file/", views.original, name="upload-file"),
    path("data/imports/", views.import_list, name="imports"),
    path("data/mappings/", views.mapping_list, name="mappings"),
    path("data/orders/", entry.order_page, name="phoned-orders"),
    path("data/orders/<int:pk>/", entry.order_page, name="phoned-order"),
    path("data/plants/", entry.plant_page, name="manage-plants"),
    path("data/plants/<int:pk>/", entry.plant_page, name="manage-plant"),
    path("data/customers/", people.customers, name="manage-customers"),
    path("data/customers/<int:pk>/", people.customers, name="manage-customer"),
    path("data/users/", people.users, name="manage-users"),
    path("data/users/<int:pk>/", people.users, name="manage-user"),
    path("api/v1/uploads/", api.UploadList.as_view(), name="api-uploads"),
    path("api/v1/uploads/<int:pk>/", api.UploadDetail.as_view(), name="api-upload"),
    path("api/v1/uploads/<int:pk>/file/", api.UploadFile.as_view(), name="api-upload-file"),
    path("api/v1/imports/", api.ImportList.as_view(), name="api-imports"),
    path("api/v1/mappings/", api.MappingList.as_view(), name="api-mappings"),
]
