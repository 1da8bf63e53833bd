from django.urls import path

from portal.customer.supply import contracts, ordering, reports

urlpatterns = [
    path("products/<int:pk>/", ordering.products, name="power_products"),
    path("products/<int:pk>/<int:offer_id>/", ordering.order, name="power_order"),
    path("<int:pk>/", contracts.contract_page, name="power_contract"),
    path("<int:pk>/add-site/", ordering.add_site, name="power_add_site"),
    path("<int:pk>/notice/", contracts.give_notice, name="power_notice"),
    path("sites/<int:pk>/product/", ordering.change_product, name="power_change"),
    path("sites/<int:pk>/add-ons/", contracts.add_ons, name="power_add_ons"),
    path("report/<int:pk>/", reports.report_page, name="power_report"),
    path("report/<int:pk>/xlsx/", reports.report_file, name="power_report_file"),
    path("sites/<int:pk>/hours/", reports.hourly_file, name="power_hours"),
]
