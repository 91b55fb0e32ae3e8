"""`utilitybo rebill`: reissue the bills that differ from what they should have been, or only list them."""

from typing import Any

from django.core.management.base import CommandParser

from accounts.queries import find_account
from billing.corrections.models import Rebill
from billing.corrections.operations import rebilling
from billing.corrections.queries import totals_of
from tariffs.queries import find_utility
from utilitybo.errors import counted
from utilitybo.headings import Figures
from utilitybo.management import base
from utilitybo.money import dollars

SHOWN = 50


class Command(base.Command):
    help = "Cancel and reissue each bill whose price has changed."

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument("utility")
        parser.add_argument("--from", type=base.date_argument, required=True, help="bills closing on or after this day")
        parser.add_argument("--date", type=base.date_argument, required=True, help="the date on the corrected bills")
        parser.add_argument("--reason", required=True, help="printed on the corrected bills")
        parser.add_argument("--account", help="only this account")
        parser.add_argument("--dry-run", action="store_true", help="show old against new, and change nothing")

    def handle(self, **options: Any) -> None:
        utility = find_utility(options["utility"])
        account = find_account(utility, options["account"]) if options["account"] else None
        rebill = rebilling.start_rebill(
            utility=utility, since=options["from"], reason=options["reason"], day=options["date"], account=account
        )
        self.finish(rebill)
        if not options["dry_run"]:
            self.finish(rebilling.confirm_rebill(rebill=rebill, day=options["date"]))
        rows = []
        for difference in rebill.differences.select_related("bill").defer("bill__printed")[:SHOWN]:
            bill = difference.bill
            rows.append((bill.number, bill.ends, bill.charges, difference.charges, difference.left_because))
        if rows:
            self.print_table(["Bill", "To", Figures("Billed"), Figures("Right"), ""], rows)
        changed, left, net = totals_of(rebill)
        verb = "Dry run: would reissue" if options["dry_run"] else "Reissued"
        self.stdout.write(
            f"{verb} {counted(changed, 'bill')}, for a change of {dollars(net)}; {left:,} left as billed."
        )

    def finish(self, rebill: Rebill) -> None:
        # The command takes batches too, so it ends with or without workers.
        while rebilling.advance_rebill(rebill_id=rebill.pk):
            pass
