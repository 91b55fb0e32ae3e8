"""Spoiled files, for tests of the readers."""

from hypothesis import strategies as st


@st.composite
def damaged(draw, text):
    """The text, with a few stretches cut out or written over."""
    for _ in range(draw(st.integers(1, 3))):
        start = draw(st.integers(0, len(text)))
        inserted = draw(st.text('0159 ,/"<>-.\n\r\0AZé²', max_size=3))
        end = start + draw(st.sampled_from([0, 1, 3, 90]))
        text = text[:start] + inserted + text[end:]
    return text
