from django.urls import path

from portal.customer.norgespris import ordering, views

urlpatterns = [
    path("", views.status, name="norgespris"),
    path("order/<int:pk>/", ordering.order, name="norgespris_order"),
    path("<int:pk>/compare/", views.comparison, name="norgespris_compare"),
    path("<int:pk>/cancel/<int:agreement_id>/", views.cancel, name="norgespris_cancel"),
    path("<int:pk>/homes/", views.report_homes, name="report_homes"),
    path("<int:pk>/forms/", views.filled_forms, name="norgespris_forms"),
    path("forms/", views.blank_forms, name="norgespris_blank_forms"),
]
