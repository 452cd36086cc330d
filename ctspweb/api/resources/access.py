"""Signing in and out, tokens, and admins."""

from collections.abc import Collection
from datetime import timedelta
from typing import Any

from allauth.account.adapter import get_adapter
from django.conf import settings
from django.db.models import QuerySet
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import exceptions, mixins, serializers, views
from rest_framework.request import Request
from rest_framework.response import Response

from ctspweb.accounts import devices
from ctspweb.accounts.models import User
from ctspweb.accounts.throttle import address_of
from ctspweb.api import fields, tokens
from ctspweb.api.authentication import BearerAuthentication
from ctspweb.api.base import EVERY_METHOD, ApiView, ApiViewSet, validated
from ctspweb.api.models import Token
from ctspweb.api.resources.commuters import InvitationLinkSerializer, InviteSerializer
from ctspweb.api.scopes import SCOPES, covers
from ctspweb.api.throttling import throttle
from ctspweb.audit.models import Entry
from ctspweb.audit.recording import record
from ctspweb.commuters import invitations, members
from ctspweb.commuters.models import Invitation
from ctspweb.organizations.access import memberships_of
from ctspweb.organizations.models import Membership

_SIGNED_IN_FOR = timedelta(days=90)
_ACCOUNTS_AN_ADDRESS = 30  # A campus may reach the server from one address.


def _scopes_field(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.ChoiceField(SCOPES), allow_empty=False, **options)


class TokenSerializer(fields.ModelSerializer):
    organization = serializers.CharField(source="organization.slug", read_only=True)
    username = serializers.CharField(source="membership.user.username", read_only=True)
    role = serializers.ChoiceField(Membership.Role.choices, source="membership.role", read_only=True)
    scopes = _scopes_field(required=False, help_text="By default, those of the token that asks.")
    days = serializers.IntegerField(
        min_value=1,
        max_value=tokens.MOST_DAYS,
        default=tokens.DEFAULT_DAYS,
        write_only=True,
        help_text="How long it lasts, but never longer than the token that asks.",
    )

    class Meta:
        model = Token
        read_only_fields = ("id", "prefix", "created_at", "expires_at", "last_used_at")
        fields = (*read_only_fields, "name", "organization", "username", "role", "scopes", "days")


class NewTokenSerializer(TokenSerializer):
    token = serializers.CharField(read_only=True, help_text="The secret. It cannot be read again.")

    class Meta(TokenSerializer.Meta):
        fields = (*TokenSerializer.Meta.fields, "token")  # type: ignore[assignment]


class SignInSerializer(fields.Serializer):
    username = serializers.CharField(max_length=254, help_text="The user name or email.")
    password = serializers.CharField(max_length=1000, trim_whitespace=False)
    organization = serializers.SlugField(required=False, help_text="Needed by a member of several.")
    name = serializers.CharField(max_length=100, default="Sign-in", help_text="The app or device.")
    scopes = _scopes_field(required=False, help_text="By default, all that the role allows.")


class AdminSerializer(serializers.Serializer):
    id = serializers.IntegerField()
    username = serializers.CharField(source="user.username")
    email = serializers.CharField(source="user.email", allow_blank=True)


class InvitationSerializer(fields.ModelSerializer):
    commuter = fields.EmployeeIdField(read_only=True, allow_null=True, help_text="Null for an admin.")

    class Meta:
        model = Invitation
        fields = read_only_fields = ("id", "email", "commuter", "delivery", "expires_at")


class InviteAdminSerializer(InviteSerializer):
    email = serializers.EmailField(max_length=254)


class SignIn(views.APIView):
    authentication_classes = ()
    permission_classes = ()

    def get_authenticate_header(self, request: Request) -> str:
        return BearerAuthentication().authenticate_header(request)

    @extend_schema(request=SignInSerializer, responses={201: NewTokenSerializer})
    def post(self, request: Request) -> Response:
        """Trade a password for a token. It ends after 90 days, or when the password changes."""
        asked = validated(SignInSerializer, request.data)
        most, source = settings.API_SIGN_INS_A_MINUTE, f"sign-in from {address_of(request)}"
        throttle(source, most * _ACCOUNTS_AN_ADDRESS, 60)
        throttle(f"{source} as {asked['username'].casefold()}", most, 60)
        credentials = {name: asked[name] for name in ("username", "password")}
        user = get_adapter().authenticate(request._request, **credentials)
        if not (isinstance(user, User) and user.is_active):
            raise exceptions.AuthenticationFailed("The user name or the password is wrong.", "wrong_password")
        token, secret = tokens.issue_token(
            user,
            _membership(user, asked.get("organization")).organization,
            asked["name"],
            scopes=asked.get("scopes"),
            lifetime=_SIGNED_IN_FOR,
            ends_with_password=True,
        )
        devices.remember(request._request, user)
        if token.membership.is_admin:
            record(token.organization, user, "admin.sign_in", via=Entry.Via.API, token=token.name)
        return Response(TokenSerializer(token).data | {"token": secret}, 201)


def _membership(user: User, slug: str | None) -> Membership:
    found = {membership.organization.slug: membership for membership in memberships_of(user)}
    if not found:
        raise exceptions.PermissionDenied("This account belongs to no organization.")
    if slug is None and len(found) == 1:
        return next(iter(found.values()))
    if slug not in found:
        raise exceptions.ValidationError({"organization": f"Choose one of {', '.join(found)}."})
    return found[slug]


class Me(ApiView):
    open_to_members = EVERY_METHOD
    serializer_class = TokenSerializer
    is_single = True

    def get(self, request: Request) -> Response:
        """The caller's token: whose it is, for which organization, and what it may do."""
        return Response(self.represent(self.token))


class SignOut(ApiView):
    open_to_members = EVERY_METHOD

    @extend_schema(request=None, responses={204: None})
    def post(self, request: Request) -> Response:
        """Revoke the caller's token."""
        Token.objects.filter(pk=self.token.pk).delete()
        return Response(status=204)


class _Revocable(mixins.ListModelMixin, mixins.RetrieveModelMixin, mixins.DestroyModelMixin, ApiViewSet):
    area = "access"


class TokenViewSet(_Revocable):
    """An admin sees and may revoke everyone's tokens; a commuter, their own."""

    open_to_members = EVERY_METHOD
    serializer_class = TokenSerializer
    queryset = Token.objects.none()

    def get_queryset(self) -> QuerySet[Token]:
        return tokens.tokens_seen_by(self.membership).select_related("organization")

    @extend_schema(responses={201: NewTokenSerializer})
    def create(self, request: Request) -> Response:
        """Make a token for the caller. It can do no more, and lasts no longer, than the one that asks."""
        asked = validated(TokenSerializer, request.data)
        token, secret = tokens.issue_token(
            self.membership.user,
            self.organization,
            asked["name"],
            scopes=self._within_own(asked.get("scopes", self.token.scopes)),
            lifetime=min(timedelta(days=asked["days"]), self.token.expires_at - timezone.now()),
            ends_with_password=bool(self.token.password_stamp),
        )
        return self.created(token, token=secret)

    def _within_own(self, scopes: Collection[str]) -> Collection[str]:
        if beyond := [scope for scope in scopes if not covers(self.token.scopes, scope)]:
            raise exceptions.PermissionDenied({"scopes": f"This token lacks {beyond[0]}."}, "missing_scope")
        return scopes


class AdminViewSet(_Revocable):
    """One who is removed stays a commuter if they are on the roster. The last cannot be removed."""

    serializer_class = AdminSerializer

    def get_queryset(self) -> QuerySet[Membership]:
        return members.admins()

    def perform_destroy(self, instance: Membership) -> None:
        members.remove_admin(instance)


class InvitationViewSet(_Revocable):
    """Invitations that are not used yet, of commuters and of admins."""

    serializer_class = InvitationSerializer

    def get_queryset(self) -> QuerySet[Invitation]:
        return Invitation.objects.select_related("commuter").order_by("-pk")

    @extend_schema(request=InviteAdminSerializer, responses={201: InvitationLinkSerializer})
    def create(self, request: Request) -> Response:
        """Invite an admin. A commuter is invited by `commuters/{id}/invite/`."""
        asked = validated(InviteAdminSerializer, request.data)
        return Response({"link": invitations.invite_admin(self.organization, **asked)}, 201)
