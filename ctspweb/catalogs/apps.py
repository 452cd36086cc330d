from django.apps import AppConfig


class CatalogsConfig(AppConfig):
    name = "ctspweb.catalogs"

    def ready(self) -> None:
        from ctspweb.catalogs import receivers  # noqa: F401
