"""A bill that reuses a layout, against the same bill laid out in full."""

import pypdfium2
import pytest
from django.template import Context, Template
from PIL import ImageChops, ImageFilter

from billing.bills.documents import bill_html, render_bill
from billing.bills.presentation import bill_context
from tests.pages import pdf_pages
from utilitybo import pdf
from utilitybo.pdf import fast
from utilitybo.pdf.fast.cache import LayoutCache


def letters_of(document):
    return [page.replace(" ", "") for page in pdf_pages(document)]


def picture_of(page):
    """Blurred, so that a glyph that is a fraction of a pixel off does not count."""
    return page.render(scale=2, grayscale=True).to_pil().filter(ImageFilter.BoxBlur(1))


def assert_same_as_full_layout(document, html):
    full = pdf.from_html(html)
    assert letters_of(document) == letters_of(full)
    for page, full_page in zip(pypdfium2.PdfDocument(document), pypdfium2.PdfDocument(full), strict=True):
        difference = ImageChops.difference(picture_of(page), picture_of(full_page))
        clearly_different_pixels = sum(difference.histogram()[96:])
        assert clearly_different_pixels < 20
    assert len(document) < 60_000


def second_bills(office, *names):
    """The second bill of a customer of each name. Each uses a different amount."""
    for number, name in enumerate(names, start=1):
        office.open("RS-100", "2024-01-01", str(number), name=name)
        office.use("2024-01-01", 7 * number**3, 90 // number, meter=f"M{number}")
    office.bill("2024-02-05")
    office.bill("2024-03-05")
    return [office.bills(str(number))[-1] for number in range(1, len(names) + 1)]


def test_bills_of_one_shape_share_a_layout(fcg):
    cache = LayoutCache()
    for bill in second_bills(fcg, "Al Sample", "José Muñoz-Ejemplo", "Zoë O’Example & <Sons>"):
        html = bill_html(bill)
        assert_same_as_full_layout(cache.render(html), html)
    assert cache.full_layouts == 1


@pytest.mark.parametrize("name", ["Łukasz Примерный", "WWW " * 11], ids=["glyphs", "width"])
def test_text_that_does_not_fit_is_laid_out_afresh(fcg, name):
    cache = LayoutCache()
    for bill in second_bills(fcg, "Al Sample", name):
        html = bill_html(bill)
        assert_same_as_full_layout(cache.render(html), html)
    assert cache.full_layouts == 2


def test_a_bill_of_two_pages_keeps_its_own_number_in_the_header(fcg):
    cache = LayoutCache()
    for bill in second_bills(fcg, "Al Sample", "Bo Sample"):
        html = bill_html(bill).replace("</body>", '<p style="break-before: page">More</p></body>')
        document = cache.render(html)
        assert_same_as_full_layout(document, html)
        assert f"Bill {bill.number}" in pdf_pages(document)[1]
    assert cache.full_layouts == 1


@pytest.mark.parametrize(
    "own_markup",
    [
        "<p style='text-align: center; font-size: 14pt'>{{ printed.name }} owes <b>{{ bill.amount_due }}</b> today</p>",
        "<table style='width: auto; table-layout: auto'><tr><td>{{ printed.name }}</td><td>after</td></tr></table>",
        "<p style='width: 1in'>Dear <u>{{ printed.name }}</u>, here is a line that wraps</p>",
        "<p><span style='float: right; background: pink'>{{ printed.name }}</span>{{ bill.therms }}</p>",
    ],
)
def test_a_utilitys_own_template_is_followed(fcg, own_markup):
    cache = LayoutCache()
    for bill in second_bills(fcg, "Al Sample", "Bartholomew Placeholder"):
        added = Template(own_markup).render(Context(bill_context(bill)))
        html = bill_html(bill).replace("</body>", f"{added}</body>")
        assert_same_as_full_layout(cache.render(html), html)


def test_a_setting_turns_the_fast_path_off_and_the_text_stays_the_same(fcg, settings, monkeypatch):
    cache = LayoutCache()
    monkeypatch.setattr(fast, "layout_cache", cache)
    bills = second_bills(fcg, "Al Sample", "Bo Sample")

    settings.FAST_PDFS = False
    laid_out_in_full = [letters_of(render_bill(bill)) for bill in bills]
    assert cache.full_layouts == 0

    settings.FAST_PDFS = True
    assert [letters_of(render_bill(bill)) for bill in bills] == laid_out_in_full
    assert cache.full_layouts == 1
