"""Internal. The one error that users are meant to read."""


class InputError(Exception):
    """Input that cannot be used. Its text is one line: the file, the place and the cause."""

    def __init__(self, cause: str, source: str = "", place: str = "") -> None:
        super().__init__(cause, source, place)
        self.cause = cause
        self.source = source
        self.place = place

    def __str__(self) -> str:
        text = ": ".join(part for part in (self.source, self.place, self.cause) if part)
        return " ".join(text.splitlines())
