from django.contrib import admin
from django.urls import path

from billing.reports import views as reports

staff_only = admin.site.admin_view

urlpatterns = [
    path("reports/", staff_only(reports.index), name="reports"),
    path("reports/<slug:name>/", staff_only(reports.report), name="report"),
    path("verify/", staff_only(reports.check_books), name="verify"),
]
