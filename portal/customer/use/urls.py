from django.urls import path

from portal.customer.use import views

urlpatterns = [
    path("", views.sites, name="use"),
    path("<int:pk>/", views.site_use, name="site_use"),
    path("<int:pk>/reading/", views.reading, name="reading"),
]
