"""The forms that this process has learned."""

import logging
from contextlib import suppress

from utilitybo.pdf import engine
from utilitybo.pdf.fast.forms import DoesNotFit, Form
from utilitybo.pdf.fast.glyphs import REPERTOIRE
from utilitybo.pdf.fast.markup import Markup

logger = logging.getLogger(__name__)
_STAMPABLE = frozenset(REPERTOIRE)
MOST_SHAPES = 150
MOST_FORMS_OF_A_SHAPE = 8


class Press:
    def __init__(self) -> None:
        # Both levels keep the most recently used last.
        self._forms: dict[bytes, list[Form]] = {}
        self.layouts = 0

    def print(self, source: str) -> bytes:
        markup = Markup.of(source)
        if not _STAMPABLE.issuperset("".join(markup.texts)):
            self.layouts += 1
            return engine.from_html(source)
        with engine.rendering:
            forms = self._forms[markup.shape] = self._forms.pop(markup.shape, [])
            if len(self._forms) > MOST_SHAPES:
                del self._forms[next(iter(self._forms))]
            for place in reversed(range(len(forms))):
                with suppress(DoesNotFit):
                    made = forms[place].fill(markup)
                    forms.append(forms.pop(place))
                    return made
            self.layouts += 1
            laid_out = engine.lay_out(markup.specimen)
            try:
                form = Form.learn(markup, *laid_out)
                made = form.fill(markup)
            except Exception as error:
                logger.warning("This template cannot be stamped, so each document is laid out in full: %r", error)
                return engine.from_html(source)
            forms[:] = [*forms[1 - MOST_FORMS_OF_A_SHAPE :], form]
            return made


press = Press()
