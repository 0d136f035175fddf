"""Parsing and rewriting the metadata that photos carry, whatever their file format."""
