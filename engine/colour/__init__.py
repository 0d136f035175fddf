"""Colour management: ICC profiles, and conversion between them and sRGB."""
