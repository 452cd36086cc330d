from django.urls import path

from ctspweb.reports import views

app_name = "reports"
urlpatterns = [
    path("", views.trends, name="trends"),
    path("summary/", views.report, name="report"),
    path("assumptions/", views.assumptions, name="assumptions"),
    path("kpis.xlsx", views.export, {"file_type": "xlsx"}, name="xlsx"),
    path("kpis.csv", views.export, {"file_type": "csv"}, name="csv"),
    path(
        "employee-commuting.csv",
        views.export,
        {"file_type": "csv", "sheet": "Employee commuting"},
        name="commuting",
    ),
]
