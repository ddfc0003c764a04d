"""Other pictures of a sound, to set beside a fusion."""
