"""How dates and numbers are written in Spanish."""

DATE_FORMAT = "j b Y"
DATETIME_FORMAT = "j b Y, H:i"
# As Spanish is written in the United States.
DECIMAL_SEPARATOR = "."
THOUSAND_SEPARATOR = ","
