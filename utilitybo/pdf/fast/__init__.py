"""Making many similar PDFs quickly.

WeasyPrint lays out the first document of each shape. Later ones reuse its pages, with their own text written into
the same lines. Whatever could have moved the layout is a misfit, and is laid out afresh.
"""
