"""Photos on disk: opening, listing and exporting them."""
