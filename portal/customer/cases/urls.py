from django.urls import path

from portal.customer.cases import views

urlpatterns = [
    path("", views.inbox, name="inbox"),
    path("letters/<int:pk>/", views.letter_page, name="letter"),
    path("letters/<int:pk>/pdf/", views.letter_pdf, name="letter_pdf"),
    path("requests/new/<int:pk>/<slug:name>/", views.new_case, name="new_case"),
    path("requests/<int:pk>/", views.case_page, name="case"),
    path("requests/<int:pk>/withdraw/", views.withdraw_case, name="withdraw_case"),
    path("attachments/<int:pk>/", views.attachment, name="attachment"),
]
