from tariffs.admin import changes, structure, utilities  # noqa: F401 - each registers its pages.
