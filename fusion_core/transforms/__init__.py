"""From samples to single spectrograms: the STFT, reassignment and frequency scales."""
