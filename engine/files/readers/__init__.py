"""One module for each format, with `read(file) -> Decoded`, and the steps that they share."""
