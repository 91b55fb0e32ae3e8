from django.apps import AppConfig
from django.db.models.signals import post_migrate


class UtilityboConfig(AppConfig):
    name = "utilitybo"
    verbose_name = "Access"

    def ready(self) -> None:
        from utilitybo.roles import create_roles

        post_migrate.connect(create_roles, sender=self)
