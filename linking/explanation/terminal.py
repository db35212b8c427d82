"""The explanation as text, in colour where the terminal has it."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

from rich.console import Console, RenderableType
from rich.padding import Padding
from rich.table import Table
from rich.text import Text

from linking.explanation.account import VISIBLE, Fate, Word, partners, percent, spelled
from linking.explanation.profiles import COLOURS, Scale
from pltag.drawing.outline import EXPECTED, NEWEST, SEEN, brackets

_BLOCKS = {"integration": "█", "memory": "▒", "discard": "░"}  # told apart without colour too
_STYLES = {SEEN: "", NEWEST: "bold blue", EXPECTED: "magenta"}
_FATES = 6  # of each kind, for each word


def _blocks(part: str, count: int) -> Text:
    return Text(_BLOCKS[part] * count, COLOURS[part])


def _bar(word: Word, scale: Scale, width: int) -> Text:
    parts = scale.parts(word)
    ends = [round(end * width) for end in accumulate(parts.values(), initial=0.0)]
    return Text().join(_blocks(part, ends[i + 1] - ends[i]) for i, part in enumerate(parts))


def _profile(words: Sequence[Word], other: dict[int, Word], scale: Scale, room: int, longest: int) -> Table:
    columns = ["difficulty", *scale.names, *["surprisal"] * (room >= 90)]
    headings = [*columns, *["vs other"] * bool(other)]
    width = min(max(room - longest - 6 - sum(len(name) + 1 for name in headings), 6), 40)
    table = Table(box=None, pad_edge=False, padding=(0, 1, 0, 0), header_style="dim")
    table.add_column("", justify="right", style="dim")
    table.add_column("word", overflow="fold", width=longest)
    table.add_column("", no_wrap=True, width=width)
    for name in headings:
        table.add_column(name, justify="right", no_wrap=True, style="bold" if name == "difficulty" else "")
    for word in words:
        cells = [f"{word.values[name]:.2f}" for name in columns]
        if partner := other.get(word.number):
            cells.append(f"{word.values['difficulty'] - partner.values['difficulty']:+z.2f}")
        table.add_row(str(word.number), Text(word.text), _bar(word, scale, width), *cells)
    return table


def _fates(fates: list[Fate]) -> Text:
    listed = [
        Text.assemble(
            (fate.label, _STYLES[EXPECTED]), f" {percent(fate.share)} ", (f"({fate.outcome})", "dim")
        )
        for fate in fates[:_FATES]
    ]
    return Text(", ").join([*listed, *[Text(f"and {len(fates) - _FATES} more")] * (len(fates) > _FATES)])


def _details(word: Word, n: int, chosen: bool) -> Iterator[RenderableType]:
    yield Text.assemble("\n", (f"{word.number} {word.text}", "bold"), f"  {word.values['difficulty']:.2f}")
    table = Table.grid(padding=(0, 2))
    table.add_column(justify="right", no_wrap=True, min_width=10)
    table.add_column(overflow="fold")
    for note in word.notes:
        table.add_row("note", Text(note, "yellow"))
    for rank, tree in enumerate(word.trees[:n], 1):
        if rank == 1 or chosen or tree.share >= VISIBLE:
            text = Text.assemble(*((piece, _STYLES[role]) for piece, role in brackets(tree.nodes)))
            overtook = rank == 1 and not (tree.source and tree.source[0] == 1)
            if (chosen or overtook) and word.history(tree):
                text.append(f"  ← {word.history(tree)}", "dim")
            table.add_row(percent(tree.share), text)
    for name, fates in (
        ("integrated", word.integrated),
        ("discarded", word.discarded),
        ("open", word.pending),
    ):
        if fates and (chosen or name != "open"):
            table.add_row(Text(name, "dim"), _fates(fates))
    yield Padding(table, (0, 0, 0, 2), expand=False)


def show(
    console: Console, sentences: Sequence[Sequence[Word]], scale: Scale, n: int, chosen: Sequence[Word]
) -> None:
    """Print the analyses at the `chosen` words, or else at all. The profiles come last, to stay in view."""
    console.width = max(console.width, 76)  # in less, numbers would be cut short
    for i, words in enumerate(sentences):
        console.print(Text(spelled(words), "bold underline"))
        for word in chosen[i : i + 1] or words:
            console.print(*_details(word, n, bool(chosen)))
        console.print()
    longest = max(Text(word.text).cell_len for words in sentences for word in words)
    for words, other in zip(sentences, partners(sentences), strict=True):
        console.print(_profile(words, other, scale, console.width, min(max(longest, 4), 20)), "")
    keys = (_blocks(part, 1) + Text(f" {name}", "default") for part, name in scale.names.items())
    console.print(Text("  ").join([Text(f"{scale.axis}:"), *keys]))
