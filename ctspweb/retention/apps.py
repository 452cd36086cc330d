from django.apps import AppConfig


class RetentionConfig(AppConfig):
    name = "ctspweb.retention"

    def ready(self) -> None:
        from ctspweb.retention import receivers  # noqa: F401
