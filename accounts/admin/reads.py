"""Meters, and the review of their reads."""

from datetime import date

from django import forms
from django.contrib import admin, messages
from django.db.models import QuerySet
from django.http import HttpRequest, HttpResponseBase
from django.utils import timezone

from accounts.inputs import ReadCorrectionInput
from accounts.metering import UNIT_NAMES
from accounts.models import Meter, Read
from accounts.operations import reads
from tariffs.admin.forms import UtilityForm
from tariffs.models import Utility
from utilitybo.admin.base import RecordAdmin
from utilitybo.admin.columns import status_column
from utilitybo.admin.forms import DayField, ReasonForm, TaskForm
from utilitybo.admin.links import link
from utilitybo.admin.panels import Panel, facts_of
from utilitybo.admin.tasks import list_view, operation_button, record_view, staff_of

READS_SHOWN = 14
_STATUS = status_column({"accepted": "good", "held": "warning", "rejected": "bad"})


class ReadingForm(TaskForm):
    day = DayField(label="Date", past=True)
    reading = forms.IntegerField(min_value=0)
    type = forms.ChoiceField(choices=[(kind.value, kind.label) for kind in reads.ENTERED_TYPES])


class ReadForm(UtilityForm, ReadingForm):
    meter = forms.CharField(label="Meter number", max_length=30)
    field_order = ["utility", "meter"]


def enter_read(request: HttpRequest, utility: Utility, meter: str, day: date, reading: int, type: str) -> Read:
    new = reads.NewRead(meter, day, reading, type)
    read = reads.record_read(utility=utility, new=new, today=timezone.localdate(), by=staff_of(request))
    if read.status == Read.Status.HELD:
        messages.warning(request, f"The read is held: {read.doubt}")
    else:
        messages.success(request, "The read is accepted.")
    return read


def reads_panel(found: QuerySet[Read], *, half: bool = False) -> Panel:
    latest = found.select_related("installation__meter").order_by("-date", "-id")[:READS_SHOWN]
    rows = [
        [read.date, read.installation.meter, link(read, str(read.reading)), read.get_type_display(), _STATUS(read)]
        for read in latest
    ]
    return Panel("Latest reads", headings=["Date", "Meter", ">Reading", "Type", "Status"], rows=rows, half=half)


@admin.register(Meter)
class MeterAdmin(RecordAdmin):
    list_display = ["number", "utility"]
    list_filter = ["utility"]
    search_fields = ["number"]

    def panels(self, request: HttpRequest, meter: Meter) -> list[Panel]:
        rows = [
            [each.account, each.starts, each.ends, each.dials, each.get_unit_display(), each.pressure_factor]
            for each in meter.installations.select_related("account__customer").order_by("-starts")
        ]
        headings = ["Account", "From", "To", ">Dials", "Unit", ">Pressure factor"]
        return [
            Panel("Where it has been", headings=headings, rows=rows),
            reads_panel(Read.objects.filter(installation__meter=meter)),
        ]


@admin.register(Read)
class ReadAdmin(RecordAdmin):
    list_display = ["date", "meter", "account", "reading", "type", _STATUS, "doubt"]
    list_filter = ["status", "type", "installation__account__utility"]
    list_select_related = ["installation__meter", "installation__account__customer"]
    search_fields = ["=installation__meter__number", "=installation__account__number"]
    search_help_text = "A meter or account number"
    ordering = ["-id"]
    actions_list = ["enter"]
    actions_detail = ["accept", "reject", "correct"]
    correct = operation_button(
        "Correct it",
        "accounts.change_read",
        reads.correct_read,
        ReadCorrectionInput,
        when=lambda read: read.status == Read.Status.ACCEPTED,
        done="The read is corrected. If it was billed on, rebill the account.",
    )

    def meter(self, read: Read) -> object:
        return link(read.installation.meter)

    def account(self, read: Read) -> object:
        return link(read.installation.account)

    def panels(self, request: HttpRequest, read: Read) -> list[Panel]:
        facts = facts_of(read, "date", "type", "status", "entered_by", "entered_at", "reviewed_by", "review_note")
        place = [("Account", self.account(read)), ("Meter", self.meter(read)), ("Reading", str(read.reading))]
        panels = [Panel(facts=place + facts, half=True), reads_panel(read.installation.reads.all(), half=True)]
        if read.status == Read.Status.HELD:
            implied = f"{reads.units_implied(read):,} {UNIT_NAMES[read.installation.register.unit]}"
            panels.insert(0, Panel("Held", f"{read.doubt} Accepting it bills {implied}.", "warning"))
        return panels

    @list_view("Enter a read", "accounts.add_read", "add")
    def enter(self, request: HttpRequest) -> HttpResponseBase:
        return self.task(
            request, title="Enter a read", form=ReadForm, perform=lambda **given: enter_read(request, **given), done=""
        )

    @record_view("Accept", "accounts.change_read", "check", when=lambda read: read.status == Read.Status.HELD)
    def accept(self, request: HttpRequest, read: Read) -> HttpResponseBase:
        return self.task(
            request,
            read,
            title="Accept the read",
            form=ReasonForm,
            panels=self.panels(request, read)[:1],
            perform=lambda reason: reads.accept_read(read=read, by=staff_of(request), note=reason),
            done="The read is accepted. The next run bills it.",
        )

    @record_view("Reject", "accounts.change_read", "close", when=lambda read: read.can_be_rejected)
    def reject(self, request: HttpRequest, read: Read) -> HttpResponseBase:
        return self.task(
            request,
            read,
            title="Reject the read",
            intro="Enter the right one afterward; without it, the bill is estimated.",
            form=ReasonForm,
            perform=lambda reason: reads.reject_read(read=read, by=staff_of(request), note=reason),
            done="The read is rejected.",
        )
