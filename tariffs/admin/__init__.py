"""The admin of utilities, their tariffs and rate changes."""

from tariffs.admin import changes, structure, utilities  # noqa: F401 - each registers its pages.
