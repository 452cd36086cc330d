from django.apps import AppConfig


class AccountsConfig(AppConfig):
    name = "ctspweb.accounts"

    def ready(self) -> None:
        import ctspweb.accounts.devices
        import ctspweb.accounts.users  # noqa: F401
