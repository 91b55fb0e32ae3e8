from django.contrib.auth import views as auth
from django.urls import path, reverse_lazy

from billing.portal import views

app_name = "portal"

urlpatterns = [
    path("", views.home, name="home"),
    path("sign-in/", views.SignIn.as_view(), name="login"),
    path("sign-out/", auth.LogoutView.as_view(next_page="portal:login"), name="logout"),
    path("password/", views.ChangePassword.as_view(success_url=reverse_lazy("portal:home")), name="password"),
    path("accounts/<int:pk>/", views.account, name="account"),
    path("bills/<int:pk>/", views.bill, name="bill"),
    path("bills/<int:pk>.pdf", views.bill_pdf, name="bill-pdf"),
]
