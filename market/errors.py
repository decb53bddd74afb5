"""The failures that a user can cause and can mend."""


class InputError(ValueError):
    """Bad input. The message names the cause and is fit to show as it is."""


class InfeasibleDemandError(InputError):
    """No commitment of the fleet meets the demand."""


class UnsolvedError(RuntimeError):
    """The solver stopped with no schedule and no proof that there is none."""
