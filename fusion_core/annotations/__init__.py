"""Labelled spans and boxes: the type, the files that hold them, and their measurements."""
