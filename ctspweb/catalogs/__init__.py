"""Lists that plans read. Declared once, each has its pages, its spreadsheet import and its API routes."""
