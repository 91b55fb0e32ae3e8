"""PDF documents from HTML templates. The renderer reads the project's own static files, and nothing else."""

import mimetypes
import threading
from functools import cache
from pathlib import Path
from typing import Any

from django.contrib.staticfiles import finders
from django.http import HttpResponse
from django.template.loader import render_to_string
from django.utils.http import content_disposition_header

from utilitybo.errors import Refusal

ASSETS = "https://assets.invalid/"
# Pango's font map is not safe to share between threads.
rendering = threading.RLock()


@cache
def _weasyprint() -> Any:
    try:
        import weasyprint
    except OSError as error:
        raise Refusal(
            "PDFs need Pango. On Debian: apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 "
            "fonts-dejavu-core. On macOS: brew install pango."
        ) from error
    return weasyprint


def read_asset(url: str) -> tuple[bytes, str]:
    found = finders.find(url.removeprefix(ASSETS)) if url.startswith(ASSETS) else None
    if not isinstance(found, str):
        raise ValueError(f"A document may use only the project's static files, not {url}.")
    return Path(found).read_bytes(), mimetypes.guess_type(found)[0] or "application/octet-stream"


@cache
def _tools() -> tuple[Any, Any, Any]:
    """The fetcher, the fonts and the shared style sheet, which take longer to load than a page does to render."""
    weasyprint = _weasyprint()

    class Fetcher(weasyprint.URLFetcher):  # type: ignore[name-defined]
        def fetch(self, url: str, headers: Any = None) -> Any:
            body, content_type = read_asset(url)
            return weasyprint.urls.URLFetcherResponse(url, body, {"Content-Type": content_type})

    fetcher, fonts = Fetcher(), weasyprint.text.fonts.FontConfiguration()
    return fetcher, fonts, weasyprint.CSS(url=f"{ASSETS}utilitybo/print.css", url_fetcher=fetcher, font_config=fonts)


def lay_out(html: str) -> tuple[Any, Any]:
    """The HTML's root element, and the document."""
    fetcher, fonts, style = _tools()
    parsed = _weasyprint().HTML(string=html, base_url=ASSETS, url_fetcher=fetcher)
    return parsed.etree_element, parsed.render(fonts, stylesheets=[style])


def render(template: str, context: dict[str, Any]) -> bytes:
    return from_html(render_to_string(template, context))


def from_html(html: str) -> bytes:
    with rendering:
        return bytes(lay_out(html)[1].write_pdf())


def response(content: bytes, name: str) -> HttpResponse:
    disposition = content_disposition_header(as_attachment=False, filename=f"{name}.pdf") or ""
    return HttpResponse(
        content,
        content_type="application/pdf",
        headers={"Content-Disposition": disposition, "Cache-Control": "private, no-store"},
    )
