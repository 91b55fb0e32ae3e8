"""Tables in and out: reading CSV, XLSX and fixed-width files as people send them, and writing reports."""
