"""The errors that a user can put right."""


class InputError(Exception):
    """Bad input. The message names the cause and the place, and the command line shows it without a traceback."""


class ConfigError(InputError):
    """A mistake in the config file."""


class PluginError(InputError):
    """A plugin that cannot be loaded."""


class CurveFileError(InputError):
    """A curve file that cannot be read, or that can be read in more than one way."""


class StoreError(InputError):
    """A data folder that cannot be used."""
