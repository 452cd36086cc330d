from django.urls import path

from ctspweb.business_days import views

app_name = "business_days"
urlpatterns = [path("lists/park-and-ride-lots/pick/", views.pick_lots, name="pick_lots")]
