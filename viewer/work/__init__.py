"""Turning the model into pictures on background threads, with no Qt."""
