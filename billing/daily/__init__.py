"""The daily job, which does all that falls due other than bills."""
