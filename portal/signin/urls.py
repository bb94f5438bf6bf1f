from django.contrib.auth.views import LoginView, LogoutView, PasswordChangeDoneView
from django.urls import path

from portal.accounts import token_page
from portal.accounts import views as accounts

urlpatterns = [
    path("sign-in/", LoginView.as_view(template_name="accounts/sign_in.html"), name="sign-in"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", accounts.account, name="account"),
    path("account/tokens/", token_page.page, name="tokens"),
    path("data/users/<int:pk>/tokens/", token_page.page, name="user-tokens"),
    path("password/", accounts.PasswordView.as_view(), name="password"),
    path(
        "password/done/",
        PasswordChangeDoneView.as_view(template_name="accounts/password.html"),
        name="password_change_done",
    ),
]
