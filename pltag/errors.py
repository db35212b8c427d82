"""The one error that bad input raises."""

from os import PathLike


class PltagError(ValueError):
    """Something the user can put right. The command prints it as one line, with no traceback."""

    def __init__(self, reason: str, path: str | PathLike[str] | None = None, line: int | None = None) -> None:
        place = [str(path)] if path is not None else []
        if line is not None:
            place.append(f"line {line}")
        super().__init__(f"{', '.join(place)}: {reason}" if place else reason)
        self.reason, self.path, self.line = reason, path, line
