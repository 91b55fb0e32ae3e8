"""Mailings, and printing a day's letters."""

import csv
import io

from billing.letters.models import Letter
from billing.letters.writing import letter
from billing.printing.models import Mailing
from tests.office import D, day
from tests.pages import pdf_pages, submit
from utilitybo.admin.links import admin_url, list_url


def write_letter(account, when):
    letter(account, "deposit_bill", day(when), amount=D(40), due=day("2024-02-11")).save()


def test_a_mailing_takes_the_last_weeks_letters_and_no_more_when_made_again(fcg, browser, time_machine):
    time_machine.move_to("2024-02-05 15:00Z")
    account = fcg.open("RS-100", "2024-01-01", zip="33333")
    write_letter(account, "2024-01-20")  # Over a week old, so it was printed some other way.
    write_letter(account, "2024-02-04")
    clerk = browser()
    submit(clerk, list_url(Mailing, "start"))
    mailing = Mailing.objects.get()
    write_letter(account, "2024-02-05")

    submit(clerk, admin_url(mailing, "again"))

    manifest = b"".join(clerk.get(admin_url(mailing, "manifest")).streaming_content).decode("utf-8-sig")
    [piece] = csv.DictReader(io.StringIO(manifest))
    assert piece["kind"] == "letter"
    assert piece["zip"] == "33333"
    assert piece["pages"] == "1"


def test_a_days_letters_are_printed_in_parts(fcg, browser):
    write_letter(fcg.open("RS-100", "2024-01-01"), "2024-02-04")
    clerk = browser()
    url = list_url(Letter, "print_day")
    assert "No letter has that date" in submit(clerk, url, day="2024-02-03")
    assert "end with part 1" in submit(clerk, url, day="2024-02-04", part=2)

    printed = clerk.post(url, {"utility": fcg.utility.pk, "day": "2024-02-04", "part": 1})
    [page] = pdf_pages(printed.content)
    assert "deposit of $40.00" in page
