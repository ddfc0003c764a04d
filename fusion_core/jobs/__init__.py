"""Whole jobs: a file to a file, or a folder to a folder."""
