"""The enlargement methods, and the table that lists them."""
