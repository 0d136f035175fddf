"""File formats: one module or folder for each, and the table that lists them."""
