from typing import Any

from allauth.account import forms as allauth_forms
from allauth.core import context
from django import forms
from django.contrib.auth.password_validation import validate_password
from django.http import HttpRequest

from ctspweb.accounts import throttle
from ctspweb.accounts.models import User

_PASSWORD_HELP = "At least 8 characters, and not a common one."


class JoinForm(forms.Form):
    password = forms.CharField(
        label="Choose a password",
        strip=False,
        help_text=_PASSWORD_HELP,
        widget=forms.PasswordInput({"autocomplete": "new-password"}),
    )

    def __init__(self, data: Any, email: str) -> None:
        super().__init__(data)
        self._email = email

    def clean_password(self) -> str:
        validate_password(self.cleaned_data["password"], User(email=self._email))
        return self.cleaned_data["password"]


class _PlainWording(forms.Form):
    """allauth's forms in the words of the other pages, without placeholders that repeat the labels."""

    _LABELS = {
        "login": "Email or username",
        "remember": "Keep me signed in",
        "oldpassword": "Current password",
        "password1": "New password",
        "password2": "New password, again",
    }

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, field in self.fields.items():
            field.label = self._LABELS.get(name, field.label)
            field.help_text = _PASSWORD_HELP if name == "password1" else ""
            field.widget.attrs.pop("placeholder", None)


class LoginForm(_PlainWording, allauth_forms.LoginForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["login"].widget.attrs |= {"autocapitalize": "none", "autocomplete": "username"}
        self.fields["remember"].initial = True


class ChangePasswordForm(_PlainWording, allauth_forms.ChangePasswordForm):
    def clean_oldpassword(self) -> str:
        """Or a stolen session could be used to guess it."""
        return throttle.check_password(context.request, self.user.username, super().clean_oldpassword)


class SetPasswordForm(_PlainWording, allauth_forms.SetPasswordForm):
    pass


class ResetPasswordForm(_PlainWording, allauth_forms.ResetPasswordForm):
    def save(self, request: HttpRequest, **kwargs: Any) -> str:
        throttle.count_reset_mail(request, self.cleaned_data["email"])
        return super().save(request, **kwargs)


class ResetPasswordKeyForm(_PlainWording, allauth_forms.ResetPasswordKeyForm):
    pass
