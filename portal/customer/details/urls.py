from django.urls import path

from portal.customer.details import views

urlpatterns = [
    path("", views.overview, name="details"),
    path("<int:pk>/contact/", views.contact, name="contact_details"),
    path("<int:pk>/bank-account/", views.bank_account, name="bank_account"),
    path("<int:pk>/share/", views.share, name="share_access"),
    path("access/<int:pk>/remove/", views.remove_access, name="remove_access"),
    path("invitation/<int:pk>/withdraw/", views.withdraw_invitation, name="withdraw_invitation"),
    path("<int:pk>/data/", views.own_data, name="own_data"),
]
