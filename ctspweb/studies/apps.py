from django.apps import AppConfig


class StudiesConfig(AppConfig):
    name = "ctspweb.studies"

    def ready(self) -> None:
        from ctspweb.studies import privacy  # noqa: F401
