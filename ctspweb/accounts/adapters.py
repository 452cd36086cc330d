"""Where sign-in differs from allauth's defaults."""

from functools import partial
from typing import Any
from urllib.parse import urlsplit

from allauth.account.adapter import DefaultAccountAdapter
from allauth.core.exceptions import ImmediateHttpResponse
from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialLogin
from allauth.socialaccount.providers.base import AuthError, AuthProcess
from django.conf import settings
from django.contrib import messages
from django.http import HttpRequest
from django.shortcuts import redirect

from ctspweb.accounts import sso, throttle
from ctspweb.accounts.models import Letter
from ctspweb.accounts.tasks import mail_letters
from ctspweb.celery import enqueue


class AccountAdapter(DefaultAccountAdapter):
    def is_open_for_signup(self, request: HttpRequest) -> bool:
        return False

    def authenticate(self, request: HttpRequest, **credentials: Any) -> Any:
        login = credentials.get("email") or credentials.get("username", "")
        return throttle.check_password(request, login, partial(super().authenticate, request, **credentials))

    def get_reset_password_from_key_url(self, key: str) -> str:
        return settings.BASE_URL + urlsplit(super().get_reset_password_from_key_url(key)).path

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        """Every such mail is a password reset. It waits in the database, so the page never depends on it."""
        mail = self.render_mail(template_prefix, email, {"email": email, **context})
        Letter.objects.create(user=context["user"], to=email, subject=mail.subject, body=mail.body)
        enqueue(mail_letters)


class SingleSignOnAdapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: SocialLogin) -> None:
        # allauth's other processes would attach the identity to whoever is signed in.
        sociallogin.state["process"] = AuthProcess.LOGIN
        try:
            sso.admit(sociallogin)
        except sso.RefusedError as refusal:
            raise ImmediateHttpResponse(sso.refusal_page(request, str(refusal))) from refusal

    def on_authentication_error(
        self,
        request: HttpRequest,
        provider: Any,
        error: str | None = None,
        exception: Exception | None = None,
        extra_context: Any = None,
    ) -> None:
        if error == AuthError.CANCELLED:
            messages.info(
                request, "The sign-in was cancelled, or your work account may not use this service."
            )
            raise ImmediateHttpResponse(redirect("account_login"))
        raise ImmediateHttpResponse(sso.failure_page(request, exception or error))
