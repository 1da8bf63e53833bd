from django.urls import path

from portal.customer.grid import connections, prices

urlpatterns = [
    path("prices/", prices.price_list, name="prices"),
    path("prices/<str:code>/", prices.price_list, name="tariff_prices"),
    path("connections/offers/<int:pk>/accept/", connections.accept_offer, name="connection_accept"),
]
