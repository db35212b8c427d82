"""What an analysis tells the user: logged as it happens, and kept for the report."""

import logging
from dataclasses import dataclass, field

log = logging.getLogger("pltag")


@dataclass
class Notes:
    """Choices made for the user, and reasons to doubt the result."""

    choices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def say(self, text: str) -> None:
        if text not in self.choices:
            self.choices.append(text)
            log.info("%s", text)

    def warn(self, text: str) -> None:
        if text not in self.warnings:
            self.warnings.append(text)
            log.warning("warning: %s", text)
