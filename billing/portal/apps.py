from django.apps import AppConfig

from utilitybo.events import entries_posted


class PortalConfig(AppConfig):
    name = "billing.portal"

    def ready(self) -> None:
        from billing.portal.operations.paperless import mail_new_bills

        entries_posted.connect(mail_new_bills)
