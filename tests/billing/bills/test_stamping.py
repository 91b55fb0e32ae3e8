"""A stamped bill against the same bill laid out in full."""

import pypdfium2
import pytest
from django.template import Context, Template
from PIL import ImageChops, ImageFilter

from billing.bills.documents import bill_html
from billing.bills.presentation import bill_context
from tests.pages import pdf_pages
from utilitybo import pdf
from utilitybo.pdf.fast.press import Press


def assert_alike(stamped, source):
    full = pdf.from_html(source)
    assert [page.replace(" ", "") for page in pdf_pages(stamped)] == [page.replace(" ", "") for page in pdf_pages(full)]
    for ours, theirs in zip(pypdfium2.PdfDocument(stamped), pypdfium2.PdfDocument(full), strict=True):
        pictures = [
            page.render(scale=2, grayscale=True).to_pil().filter(ImageFilter.BoxBlur(1)) for page in (ours, theirs)
        ]
        assert sum(ImageChops.difference(*pictures).histogram()[96:]) < 20
    assert len(stamped) < 60_000


def billed(office, *names, **columns):
    for number, name in enumerate(names, start=1):
        office.open("RS-100", "2024-01-01", str(number), name=name, **columns)
        office.use("2024-01-01", 7 * number**3, 90 // number, meter=f"M{number}")
    office.bill("2024-02-05")
    office.bill("2024-03-05")
    return [office.bills(str(number))[-1] for number in range(1, len(names) + 1)]


def test_bills_of_one_shape_share_a_layout(fcg):
    press = Press()
    for bill in billed(fcg, "Al Sample", "José Muñoz-Ejemplo", "Zoë O’Example & <Sons>"):
        assert_alike(press.print(bill_html(bill)), bill_html(bill))
    assert press.layouts == 1


@pytest.mark.parametrize("name", ["Łukasz Примерный", "WWW " * 11], ids=["glyphs", "width"])
def test_text_that_does_not_fit_is_laid_out_afresh(fcg, name):
    press = Press()
    for bill in billed(fcg, "Al Sample", name):
        assert_alike(press.print(bill_html(bill)), bill_html(bill))
    assert press.layouts == 2


def test_a_bill_of_two_pages_keeps_its_own_number_in_the_header(fcg):
    press = Press()
    for bill in billed(fcg, "Al Sample", "Bo Sample"):
        source = bill_html(bill).replace("</body>", '<p style="break-before: page">More</p></body>')
        assert_alike(stamped := press.print(source), source)
        assert f"Bill {bill.number}" in pdf_pages(stamped)[1]
    assert press.layouts == 1


@pytest.mark.parametrize(
    "own",
    [
        "<p style='text-align: center; font-size: 14pt'>{{ printed.name }} owes <b>{{ bill.amount_due }}</b> today</p>",
        "<table style='width: auto; table-layout: auto'><tr><td>{{ printed.name }}</td><td>after</td></tr></table>",
        "<p style='width: 1in'>Dear <u>{{ printed.name }}</u>, here is a line that wraps</p>",
        "<p><span style='float: right; background: pink'>{{ printed.name }}</span>{{ bill.therms }}</p>",
    ],
)
def test_a_utilitys_own_template_is_followed(fcg, own):
    press = Press()
    for bill in billed(fcg, "Al Sample", "Bartholomew Placeholder"):
        added = Template(own).render(Context(bill_context(bill)))
        source = bill_html(bill).replace("</body>", f"{added}</body>")
        assert_alike(press.print(source), source)
