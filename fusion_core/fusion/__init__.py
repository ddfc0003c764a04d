"""From audio, or from spectrograms, to their fusion."""
