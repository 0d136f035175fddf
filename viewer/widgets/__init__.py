"""Widgets: they paint what they are given and pass on what the user does."""
