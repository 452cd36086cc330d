from django.urls import path

from ctspweb.tours import views

app_name = "tours"
urlpatterns = [
    path("<int:pk>/print/", views.print_tours, name="print"),
    path("<int:pk>/withdraw/", views.withdraw, name="withdraw"),
]
