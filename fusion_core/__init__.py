"""Spectrograms that are sharp in time and in frequency, fused by unbalanced optimal transport.

Start with `load_audio`, `suggest_settings` and `fuse`.

The method is from Valdivia, Cazelles and Févotte, arXiv:2604.15055. Units are seconds and hertz,
and arrays are ``[frequency, time]``.
"""

import lazy_loader

from fusion_core import moved

moved.install()

# The names are listed in __init__.pyi and load on first use, so `specfuse --help` is instant.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
