"""Reading what a person would see."""

import html
import io
import re

from django.utils.html import strip_tags
from pypdf import PdfReader


def text_of(response):
    assert response.status_code == 200
    return " ".join(html.unescape(strip_tags(re.sub(r"<", " <", response.text))).split())


def submit(client, url, **values):
    """Post a task page's form with its initial values and these, and return the text of where it leads."""
    form = client.get(url).context["form"]
    initial = {field.name: field.value() for field in form if field.value() is not None and field.value() is not False}
    choices = {f.name: f.field.choices[0][0] for f in form if isinstance(getattr(f.field, "choices", None), list)}
    return text_of(client.post(url, choices | initial | values, follow=True))


def pdf_pages(content):
    return [" ".join(page.extract_text().split()) for page in PdfReader(io.BytesIO(content)).pages]
