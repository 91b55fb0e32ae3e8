"""Banks' file formats. Nothing here uses the database."""
