from django.http import HttpRequest
from rest_framework.authentication import BaseAuthentication
from rest_framework.exceptions import AuthenticationFailed
from rest_framework.request import Request

from ctspweb.accounts.models import User
from ctspweb.api.models import Token
from ctspweb.api.tokens import live_token


def bearer_secret(request: HttpRequest) -> str | None:
    scheme, _, secret = request.headers.get("Authorization", "").strip().partition(" ")
    return secret.strip() if scheme.lower() == "bearer" else None


class BearerAuthentication(BaseAuthentication):
    def authenticate(self, request: Request) -> tuple[User, Token] | None:
        secret = bearer_secret(request)
        if secret is None:
            return None
        token = live_token(secret)
        if token is None:
            raise AuthenticationFailed("This token is unknown, expired or revoked.", "invalid_token")
        return token.membership.user, token

    def authenticate_header(self, request: Request) -> str:
        return 'Bearer realm="ctspweb"'
