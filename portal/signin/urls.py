from django.contrib.auth.views import LogoutView, PasswordChangeDoneView
from django.urls import path

from portal.accounts import token_page
from portal.accounts import views as accounts
from portal.signin.flow import recently
from portal.signin.views import own_sessions, passwords, second_factor, setup, sso

urlpatterns = [
    path("sign-in/", passwords.sign_in, name="sign-in"),
    path("sign-in/code/", second_factor.give_code, name="sign-in-code"),
    path("sign-in/enrol/", second_factor.enrol_to_sign_in, name="sign-in-enrol"),
    path("sign-in/forgotten/", passwords.forgotten, name="forgotten-password"),
    path("sign-in/sso/", sso.start, name="sso"),
    path("sign-in/sso/return/", sso.come_back, name="sso-return"),
    path("setup/", setup.page, name="setup"),
    path("welcome/", passwords.welcome, name="welcome"),
    path("sign-out/", LogoutView.as_view(), name="sign-out"),
    path("account/", recently(accounts.account), name="account"),
    path("account/second-factor/", second_factor.manage, name="second-factor"),
    path("account/second-factor/enrol/", second_factor.enrol, name="enrol"),
    path("account/sessions/", own_sessions.page, name="sessions"),
    path("account/sso/", sso.link, name="sso-link"),
    path("account/tokens/", recently(token_page.page), name="tokens"),
    path("data/users/<int:pk>/tokens/", recently(token_page.page), name="user-tokens"),
    path("password/", passwords.ChangeView.as_view(), name="password"),
    path(
        "password/done/",
        PasswordChangeDoneView.as_view(template_name="accounts/password.html"),
        name="password_change_done",
    ),
]
