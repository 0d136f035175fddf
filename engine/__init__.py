"""FIF Zoom's engine."""
