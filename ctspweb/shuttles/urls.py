from django.urls import path

from ctspweb.shuttles import views

app_name = "shuttles"
urlpatterns = [
    path("<int:pk>/run-sheets/", views.run_sheets, name="run_sheets"),
    path("<int:pk>/cost-figures/", views.cost_figures, name="cost_figures"),
]
