"""A moving window as it stood on the screen, `___ dog _______`, and the words that it uncovered."""

import re
from collections import Counter

_SIGNS = "_-#–—*•·=x"
_RUN = re.compile(rf"([{re.escape(_SIGNS)}])\1+")


def find_mask(screens: list[str]) -> str | None:
    """The sign that covers most of the text on a good part of the screens."""
    sample = [screen for screen in screens if screen][:2000]
    counts = Counter(run[1] for screen in sample for run in _RUN.finditer(screen))
    for sign, _ in counts.most_common(1):
        covered = [s for s in sample if 2 * s.count(sign) > len(s.replace(" ", "")) and _visible(s, sign)]
        if 4 * len(covered) > len(sample):
            return sign
    return None


def _is_mask(token: str, sign: str) -> bool:
    """A mask may leave the punctuation in sight."""
    return sign in token and not any(map(str.isalnum, token.replace(sign, "")))


def _visible(screen: str, sign: str) -> dict[int, str]:
    """The words in sight, by where they start. A mask may cover the spaces too."""
    found = {}
    for token in re.finditer(r"\S+", screen):
        if not _is_mask(token[0], sign):
            word = token[0] if sign.isalpha() else token[0].strip(sign)
            found[token.start() + token[0].index(word)] = word
    return found


def _alike(screen: str, other: str) -> bool:
    return len(screen) == len(other) or len(screen.split()) == len(other.split())


def uncovered(screens: list[str], sign: str) -> list[str]:
    """What each screen newly shows, or "" if it is no window: instructions, a question, or the mask alone."""
    visible = [_visible(screen, sign) for screen in screens]
    masked = [list(seen.values()) != screen.split() for screen, seen in zip(screens, visible, strict=True)]
    windows = [at for at, is_masked in enumerate(masked) if is_masked]
    neighbours = dict(zip(windows, zip([None, *windows], [*windows[1:], None], strict=False), strict=True))
    words = []
    for at, screen in enumerate(screens):
        before = visible[at - 1] if at and masked[at - 1] and _alike(screen, screens[at - 1]) else {}
        stays = bool(before) and before.items() <= visible[at].items()  # earlier words are left in sight
        window = any(near is not None and _alike(screen, screens[near]) for near in neighbours.get(at, ()))
        new = [word for start, word in visible[at].items() if not (stays and start in before)]
        words.append(" ".join(new) if window or stays else "")
    return words
