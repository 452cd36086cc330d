from django.apps import AppConfig
from django.core import checks


class OrganizationsConfig(AppConfig):
    name = "ctspweb.organizations"

    def ready(self) -> None:
        # Makes ours the current Celery app in every process.
        import ctspweb.celery
        import ctspweb.monitoring.celery  # noqa: F401
        from ctspweb.serving.checks import check_deployment

        checks.register(check_deployment, checks.Tags.security, deploy=True)
