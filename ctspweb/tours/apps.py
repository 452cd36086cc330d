from django.apps import AppConfig


class ToursConfig(AppConfig):
    name = "ctspweb.tours"

    def ready(self) -> None:
        from ctspweb.tours import receivers  # noqa: F401
