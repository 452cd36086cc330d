from django.apps import AppConfig


class ShuttlesConfig(AppConfig):
    name = "ctspweb.shuttles"

    def ready(self) -> None:
        from ctspweb.shuttles import receivers  # noqa: F401
