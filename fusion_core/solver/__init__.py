"""Barycenter solvers: `banded` for spectrograms, `general` for any supports."""
