"""Estimating and undoing what happened to the source before it is enlarged."""
