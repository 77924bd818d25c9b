"""What the module raises and warns of."""


class Error(Exception):
    """The job could not be done. For bad input, `message` names the file, the place and the cause."""

    def __init__(self, message: str, help: str | None = None) -> None:
        super().__init__(message, help)
        self.message = message
        self.help = help

    def __str__(self) -> str:
        return f"{self.message}\nhelp: {self.help}" if self.help else self.message


class SpanglishWarning(UserWarning):
    """The job was done, but something in the input was skipped, assumed or not understood."""
