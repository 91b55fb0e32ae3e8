"""Another name for `utilitybo.pdf.fast.from_html`."""

from utilitybo.pdf import fast


class _Press:
    def print(self, html: str) -> bytes:
        return fast.from_html(html)

    @property
    def layouts(self) -> int:
        return fast.layout_cache.full_layouts


press = _Press()
