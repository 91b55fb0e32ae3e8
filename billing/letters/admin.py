from datetime import date

from django import forms
from django.contrib import admin
from django.http import HttpRequest, HttpResponseBase

from accounts.admin.base import AccountRecordAdmin
from billing.letters.models import Letter
from billing.letters.writing import pdf_response
from tariffs.admin.forms import UtilityForm
from tariffs.models import Utility
from utilitybo.admin.forms import DayField
from utilitybo.admin.tasks import list_view, record_view
from utilitybo.errors import Refusal

LETTERS_IN_A_PART = 100


class DayForm(UtilityForm):
    day = DayField(label="Dated", past=True)
    part = forms.IntegerField(
        min_value=1, max_value=10_000, initial=1, help_text=f"Each has {LETTERS_IN_A_PART} letters."
    )


@admin.register(Letter)
class LetterAdmin(AccountRecordAdmin):
    list_display = ["__str__", "account", "date"]
    list_filter = ["kind", "date", "account__utility"]
    facts = ["account", "kind", "date", "copy_to"]
    actions_list = ["print_day"]
    actions_detail = ["pdf"]

    @record_view("Open the PDF", "letters.view_letter", "picture_as_pdf")
    def pdf(self, request: HttpRequest, letter: Letter) -> HttpResponseBase:
        return pdf_response([letter], f"letter-{letter.pk}")

    @list_view("Print a day's letters", "letters.view_letter", "print")
    def print_day(self, request: HttpRequest) -> HttpResponseBase:
        def perform(utility: Utility, day: date, part: int) -> HttpResponseBase:
            letters = Letter.objects.filter(account__utility=utility, date=day).order_by("id")
            parts = -(-letters.count() // LETTERS_IN_A_PART)
            if part > parts:
                raise Refusal(f"That day's letters end with part {parts}." if parts else "No letter has that date.")
            chosen = letters[(part - 1) * LETTERS_IN_A_PART : part * LETTERS_IN_A_PART]
            return pdf_response(list(chosen), f"letters-{day}-part-{part}-of-{parts}")

        intro = "A notice's waiting time counts from its date, so mail it that day."
        return self.task(request, title="Print a day's letters", intro=intro, form=DayForm, perform=perform)
