from django.urls import path

from ctspweb.audit import views

app_name = "audit"
urlpatterns = [
    path("", views.entry_list, name="list"),
    path("trail.csv", views.download, name="download"),
]
