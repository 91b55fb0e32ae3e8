"""The layouts that a process has learned."""

import logging
from collections import OrderedDict

from utilitybo.pdf import engine
from utilitybo.pdf.fast.glyphs import CHARACTERS
from utilitybo.pdf.fast.layouts import DoesNotFit, ReusableLayout
from utilitybo.pdf.fast.markup import Markup

logger = logging.getLogger(__name__)

MOST_SHAPES = 150
MOST_LAYOUTS_OF_A_SHAPE = 8
_KNOWN_CHARACTERS = frozenset(CHARACTERS)


class LayoutCache:
    """One shape may have several layouts: a name that wraps, say, needs its own."""

    def __init__(self) -> None:
        # Among the shapes, and among a shape's layouts, the most recently used is last.
        self._layouts_by_shape: OrderedDict[bytes, list[ReusableLayout]] = OrderedDict()
        # How many documents no known layout would do for.
        self.full_layouts = 0

    def render(self, html: str) -> bytes:
        markup = Markup.of(html)
        if not _KNOWN_CHARACTERS.issuperset("".join(markup.texts)):
            self.full_layouts += 1
            return engine.from_html(html)

        with engine.rendering_lock:
            layouts = self._layouts_of(markup.shape)
            document = _fill_first_that_fits(layouts, markup)
            if document is not None:
                return document

            self.full_layouts += 1
            laid_out = engine.lay_out(markup.html_with_hidden_bars)
            try:
                layout = ReusableLayout.learn(markup, laid_out)
                document = layout.fill(markup)
            except Exception as error:  # A utility's own template may hold anything, and must still print.
                logger.warning("This template's layout cannot be reused, so each is laid out in full: %r", error)
                return engine.from_html(html)
            layouts.append(layout)
            del layouts[:-MOST_LAYOUTS_OF_A_SHAPE]
            return document

    def _layouts_of(self, shape: bytes) -> list[ReusableLayout]:
        layouts = self._layouts_by_shape.setdefault(shape, [])
        self._layouts_by_shape.move_to_end(shape)
        if len(self._layouts_by_shape) > MOST_SHAPES:
            self._layouts_by_shape.popitem(last=False)
        return layouts


def _fill_first_that_fits(layouts: list[ReusableLayout], markup: Markup) -> bytes | None:
    """Try the most recently used first. The one that fits moves to the end of the list."""
    for place in reversed(range(len(layouts))):
        try:
            document = layouts[place].fill(markup)
        except DoesNotFit:
            continue
        layouts.append(layouts.pop(place))
        return document
    return None
