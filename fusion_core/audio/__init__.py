"""Files and arrays to samples. The content decides a file's format."""

import lazy_loader

# The decoders load on first use, so that arrays alone do without them.
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
