from django.urls import path

from portal.customer.eid import views

urlpatterns = [
    path("", views.start, name="eid_start"),
    path("callback/", views.callback, name="eid_callback"),
    path("logout/", views.front_channel_sign_out, name="eid_logout"),
    path("demo/", views.demo_provider, name="eid_demo"),
]
