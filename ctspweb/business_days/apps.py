from django.apps import AppConfig


class BusinessDaysConfig(AppConfig):
    name = "ctspweb.business_days"

    def ready(self) -> None:
        from ctspweb.business_days import receivers  # noqa: F401
