from django.urls import path

from portal.customer.fibre import lease_requests, leases

urlpatterns = [
    path("", lease_requests.estimate, name="fibre_estimate"),
    path("request/<int:pk>/", lease_requests.new_request, name="fibre_request"),
    path("offers/<int:pk>/accept/", lease_requests.accept_offer, name="fibre_accept"),
    path("leases/<int:pk>/", leases.lease_page, name="lease"),
    path("leases/<int:pk>/report/", leases.report, name="lease_report"),
    path("leases/<int:pk>/renew/", leases.renew, name="lease_renew"),
    path("leases/<int:pk>/notice/", leases.give_notice, name="lease_notice"),
]
