"""Green Button (ESPI) feeds of gas usage, read and written. Pure: no database and no clock."""
