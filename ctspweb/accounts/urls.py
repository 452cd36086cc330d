from allauth.account.urls import urlpatterns as allauth_pages
from allauth.account.views import password_reset_from_key
from django.urls import path, re_path

from ctspweb.accounts import views
from ctspweb.accounts.throttle import secret_link

# No sign-up and no change of email: an address comes from the roster, so nobody can claim another's.
_USED = {
    "account_login",
    "account_logout",
    "account_inactive",
    "account_change_password",
    "account_set_password",
    "account_reset_password",
    "account_reset_password_done",
    "account_reset_password_from_key_done",
}

urlpatterns = [
    *(page for page in allauth_pages if page.name in _USED),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        secret_link(password_reset_from_key),
        name="account_reset_password_from_key",
    ),
    path("join/<slug:token>/", secret_link(views.join), name="join"),
    re_path(r"^(?P<provider_id>sso)/login/$", views.sso_login, name="openid_connect_login"),
    re_path(r"^(?P<provider_id>sso)/callback/$", views.sso_callback, name="openid_connect_callback"),
]
