"""Making many similar PDFs quickly.

Laying a page out is slow, and most bills differ only in their words and figures. So WeasyPrint lays out the first
document of each shape, and later ones reuse its pages with their own text written into the same lines. A document
whose text could have moved anything is laid out in full, so both ways give the same page.

- `markup` splits HTML into its shape (the tags) and its texts.
- `cache` keeps the layouts of each shape, and finds one that the texts fit.
- `layouts` learns a layout from a document, and fills it with another's texts.
- `boxes`, `matching` and `lines` read from WeasyPrint where each text went, and which lines can take other text.
- `glyphs` and `drawings` read and write the PDF itself.

`UTILITYBO_FAST_PDFS=0` turns all of this off.
"""

from django.conf import settings

from utilitybo.pdf import engine
from utilitybo.pdf.fast.cache import LayoutCache

layout_cache = LayoutCache()


def from_html(html: str) -> bytes:
    """The same document as `utilitybo.pdf.from_html` gives, sooner if this process has made one like it."""
    if not settings.FAST_PDFS:
        return engine.from_html(html)
    return layout_cache.render(html)
