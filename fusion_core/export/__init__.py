"""Results on disk: figures, CSV and ``.npz``. Files appear whole or not at all."""
