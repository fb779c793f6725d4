"""The errors that are shown to a user as a message, never as a traceback."""


class BattamError(Exception):
    """Base of every error that battam raises on purpose."""


class InputError(BattamError, ValueError):
    """Input that cannot be used. `field` names the key, flag or file at fault."""

    def __init__(self, field: str, cause: str) -> None:
        super().__init__(field, cause)
        self.field = field
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.field}: {self.cause}" if self.field else self.cause


class InfeasibleError(BattamError):
    """No schedule meets demand within the limits."""


class SolverError(BattamError):
    """The solver failed or ran out of time before any plan was found."""
