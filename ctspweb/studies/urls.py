from django.urls import path

from ctspweb.studies import views

app_name = "studies"
urlpatterns = [
    path("", views.study_list, name="list"),
    path("new/<slug:question>/", views.new_study, name="new"),
    path("<int:pk>/", views.study_detail, name="detail"),
    path("<int:pk>/cancel/", views.cancel, name="cancel"),
    path("<int:pk>/delete/", views.delete, name="delete"),
    path("<int:pk>/results.xlsx", views.export, {"file_type": "xlsx"}, name="xlsx"),
    path("<int:pk>/results.csv", views.export, {"file_type": "csv"}, name="csv"),
]
