def count_of(captured):
    """The queries made, less the one that draws ids for a COPY: the two together stand for one INSERT."""
    return sum("nextval(" not in query["sql"] for query in captured)
