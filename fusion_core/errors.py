"""The errors that a user can cause. Each message names the cause and the remedy."""


class FusionError(Exception):
    """The base of every error that a user can cause."""


class SettingsError(FusionError, ValueError):
    """A setting or an argument has an impossible value."""


class LimitError(FusionError):
    """The job is larger than this host allows."""


class AudioError(FusionError):
    """A file or an array holds no usable audio."""


class FileError(FusionError):
    """A result cannot be written, or a saved one cannot be read."""
