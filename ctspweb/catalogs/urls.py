from django.urls import path

from ctspweb.catalogs.views import admin, own

app_name = "catalogs"
urlpatterns = [
    path("lists/<slug:name>/", admin.row_list, name="list"),
    path("lists/<slug:name>/new/", admin.row_form, name="new"),
    path("lists/<slug:name>/<int:pk>/", admin.row_form, name="edit"),
    path("lists/<slug:name>/import/", admin.upload, name="upload"),
    path("lists/<slug:name>/export.xlsx", admin.download, name="download"),
    path("me/lists/<slug:name>/", own.own_list, name="own"),
    path("me/lists/<slug:name>/new/", own.own_form, name="own_new"),
    path("me/lists/<slug:name>/<int:pk>/", own.own_form, name="own_edit"),
]
