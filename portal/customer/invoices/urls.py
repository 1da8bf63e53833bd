from django.urls import path

from portal.customer.invoices import views

urlpatterns = [
    path("", views.home, name="home"),
    path("invoices/", views.invoice_list, name="invoices"),
    path("invoices/statement/<int:pk>/", views.statement_page, name="statement"),
    path("invoices/<int:pk>/", views.invoice_page, name="invoice"),
    path("invoices/<int:pk>/pdf/", views.invoice_pdf, name="invoice_pdf"),
    path("invoices/<int:pk>/lines/<int:position>/", views.line_page, name="invoice_line"),
    path("invoices/<int:pk>/lines/<int:position>/csv/", views.line_csv, name="invoice_line_csv"),
]
