"""Pitch and formants, read off the fused picture."""
