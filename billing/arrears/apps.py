from django.apps import AppConfig

from utilitybo.events import entries_posted


class ArrearsConfig(AppConfig):
    name = "billing.arrears"

    def ready(self) -> None:
        from billing.arrears.operations import late, notices

        entries_posted.connect(late.follow_entries)
        entries_posted.connect(notices.clear_paid_notices)
