"""Errors and warnings. A message names the input, the cause and the way out."""


class MolthermoError(Exception):
    """Anything molthermo refuses to do."""


class InputError(MolthermoError):
    """Bad usage or an unreadable file. The command line exits with 2."""


class SpeciesError(MolthermoError):
    """A species, or one of its properties, cannot be computed. The command line exits with 1."""


class MolthermoWarning(UserWarning):
    """A result was given, but deserves a second look."""


class RangeWarning(MolthermoWarning):
    """A model was evaluated outside its valid temperature range."""
