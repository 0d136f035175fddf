"""Comparing methods: their scores, the truth test and the comparison figure."""
