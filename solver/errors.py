"""The errors that a user can cause and mend. Any other exception is a bug."""

from solver.messages import Message, msg


class RecorridoError(Exception):
    """Carries one plain message that names the cause."""

    def __init__(self, message: Message) -> None:
        super().__init__(message)
        self.message = message


class InputError(RecorridoError):
    """A file, an option or a key that cannot be used as given."""


class NoRouteError(RecorridoError):
    """No walk obeys the rules. `block` is the key of the block at fault, if one is."""

    def __init__(self, message: Message, block: str | None = None) -> None:
        super().__init__(message)
        self.block = block


class CancelledError(RecorridoError):
    def __init__(self) -> None:
        super().__init__(msg("Cancelled."))
