from django.urls import path

from ctspweb.plans.views import downloads, plans

app_name = "plans"
urlpatterns = [
    path("", plans.plan_list, name="list"),
    path("new/", plans.new_plan, name="new"),
    path("of/<slug:kind>/", plans.plan_list, name="list"),
    path("of/<slug:kind>/new/", plans.new_plan, name="new"),
    path("<int:pk>/", plans.plan_detail, name="detail"),
    path("<int:pk>/cancel/", plans.cancel, name="cancel"),
    path("<int:pk>/map.json", downloads.map_file, name="map"),
    path("<int:pk>/problem.json", downloads.problem, name="problem"),
    path("<int:pk>/solution.json", downloads.solution, name="solution"),
    path("<int:pk>/routes.geojson", downloads.routes, name="routes"),
    path("<int:pk>/rides.csv", downloads.rides, {"file_type": "csv"}, name="rides_csv"),
    path("<int:pk>/rides.xlsx", downloads.rides, name="rides"),
]
