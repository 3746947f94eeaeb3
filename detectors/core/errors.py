"""What bad input raises. Each message names the file, the cause and the remedy."""


class InputError(ValueError):
    """Something the user supplied cannot be used; the command line exits with 2."""


class CaptureError(InputError):
    """A capture cannot be read, or would give a wrong spectrum."""


class SettingsError(InputError):
    """A setting is malformed, or asks for what the capture cannot show."""


class SpectrumError(InputError):
    """A stored result or an instrument's trace cannot be read or combined."""


class LimitError(InputError):
    """A limit or a correction cannot be read, or does not fit the spectrum."""


class OutputError(InputError):
    """An output cannot be written. Any earlier file of that name is left whole."""
