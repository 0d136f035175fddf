"""Kobes and Penner's fractal interpolating functions."""
