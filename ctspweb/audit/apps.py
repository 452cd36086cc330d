from django.apps import AppConfig


class AuditConfig(AppConfig):
    name = "ctspweb.audit"

    def ready(self) -> None:
        import ctspweb.audit.receivers  # noqa: F401
