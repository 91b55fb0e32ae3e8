"""Counting queries alike on both databases."""


def count_of(captured):
    """The queries made, less the one that draws ids for a COPY: the two together stand for one INSERT."""
    return len([query for query in captured if "nextval(" not in query["sql"]])
