"""One module per format, each with `write(picture, file)`."""
