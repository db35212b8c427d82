"""Which of the files' columns are the subject, item, condition, position, word and time."""

from collections.abc import Mapping

from linking.reading_times.columns import ROLES, TEXT, listed, named, usual
from linking.reading_times.files import Files
from linking.reading_times.formats import FORMATS
from pltag.errors import PltagError

FILE = "file"  # in --subject, --item or --condition, the file's name


def _guess(files: Files, role: str) -> list[str]:
    columns = files.cells.columns
    if role in files.roles:
        return [files.roles[role]]
    for names in files.format.columns.get(role, "").split():
        if all(found := [named(name, columns) or "" for name in names.split(",")]):
            return found
    return [name] if (name := usual(role, columns)) else []


def _named(files: Files, role: str, choice: str) -> list[str]:
    cells = files.cells
    if choice == "none" and "none" not in cells:
        return []
    several = role in ("subject", *TEXT) and not named(choice, cells.columns)
    wanted = [name.strip() for name in (choice.split(",") if several else [choice])]
    if several and FILE in wanted and not named(FILE, cells.columns):
        cells[FILE] = files.places.get_level_values(0)
        if role in cells:  # or a formula's (1 | subject) would still be the column that was found wanting
            cells[f"input_{role}"] = cells.pop(role)
            wanted = [f"input_{role}" if name == role else name for name in wanted]
    if not all(names := [named(name, cells.columns) or "" for name in wanted]):
        reason = f"--{role} {choice}: there is no such column; there are {listed(cells.columns)}"
        raise PltagError(reason, files.places[0][0])
    return names


def _measure(files: Files, measure: str) -> str:
    known = dict.fromkeys(name for kind in FORMATS for name in kind.measures)
    if measure not in known:
        raise PltagError(f"--measure is one of {', '.join(known)}, not {measure!r}")
    if offered := files.format.offered(files.cells).get(measure):
        return offered
    kind = next(kind for kind in (files.format, *FORMATS) if measure in kind.measures)
    raise PltagError(
        f"--measure {measure} needs a {kind.name} report with {kind.measures[measure].split()[0]}"
    )


def choose(files: Files, choices: Mapping[str, str | None], measure: str | None) -> dict[str, list[str]]:
    """The columns of each role that has any: the user's choice, the format's, or those with a usual name."""
    if measure and choices.get("rt"):
        raise PltagError("--measure and --rt both name the times; give one of them")
    chosen = {}
    for role in ROLES:
        choice = None if role in files.rebuilt else choices.get(role)
        chosen[role] = _guess(files, role) if choice is None else _named(files, role, choice)
    if measure:
        chosen["rt"] = [_measure(files, measure)]
    return {role: names for role, names in chosen.items() if names}
