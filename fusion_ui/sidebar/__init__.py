"""The sidebar's controls."""
