"""The explanation as one HTML file that needs no network."""

import base64
import hashlib
from collections.abc import Sequence
from importlib.resources import files

from linking.explanation import profiles
from linking.explanation.account import VISIBLE, Fate, Word, partners, percent, spelled
from linking.explanation.profiles import Scale
from pltag.drawing import trees
from pltag.drawing.shapes import as_text

_MEANINGS = {
    "integration": "The cost of fitting the word into the analyses that survive it",
    "memory": "The part of integration that is due to the age of the nodes that the word matches",
    "discard": "The cost of the analyses that lose ground at this word",
    "surprisal": "−log2 P(word | the words before it), in bits",
    "syntactic_surprisal": "The part of surprisal that is due to the word's tree",
    "lexical_surprisal": "The part of surprisal that is due to the word, given its tree",
}
_SAVE = '<button class="save" title="Save this picture as an SVG file">SVG</button>'


def _meter(share: float) -> str:
    return f'<span class="meter"><i style="width:{share:.1%}"></i></span><b>{as_text(percent(share))}</b>'


def _profile(words: Sequence[Word], scale: Scale) -> str:
    picture, bounds = profiles.profile(words, scale), profiles.edges(words)
    buttons = "".join(
        f'<button class="word" aria-label="{word.number}: {as_text(word.text)}"'
        f' style="left:{left / picture.width:.3%};width:{(right - left) / picture.width:.3%}"></button>'
        for word, left, right in zip(words, bounds, bounds[1:], strict=False)
    )
    size = f"width:{picture.width:.0f}px;min-width:{picture.width * 0.75:.0f}px"
    return (
        f'<figure class="profile" data-name="profile">{_SAVE}<div class="scroll">'
        f'<div class="bars" style="{size}">{buttons}{picture.svg()}</div></div></figure>'
    )


def _costs(word: Word, partner: Word | None, scale: Scale) -> str:
    names = [name for name in _MEANINGS if name in scale.names or name.endswith("surprisal")]
    cells = "".join(
        f'<div class="{name}" title="{as_text(_MEANINGS[name])}">'
        f"<dt>{name.removesuffix('_surprisal')}</dt><dd>{word.values[name]:.2f}</dd></div>"
        for name in names
    )
    against = ""
    if partner:
        change = f"{word.values['difficulty'] - partner.values['difficulty']:+z.2f}".replace("-", "−")
        against = (
            f'<span class="against"><b>{change}</b> against “{as_text(partner.text)}” in the other</span>'
        )
    return (
        f'<h3><span class="spelling">{as_text(word.text)}</span> <span class="total">'
        f"<b>{word.values['difficulty']:.2f}</b>{' bits' * scale.bits}</span> {against}</h3><dl>{cells}</dl>"
        + "".join(f'<p class="note">{note}</p>' for note in word.notes)
    )


def _fates(name: str, heading: str, fates: list[Fate]) -> str:
    rows = "".join(
        f'<li><span class="label">{as_text(fate.label)}</span><span class="story">'
        f"{f'since <em>{as_text(fate.origin)}</em>, ' * bool(fate.origin)}{as_text(fate.outcome)}</span>"
        f"{_meter(fate.share)}</li>"
        for fate in fates
    )
    listed = f"<ul>{rows}</ul>" if rows else f'<p class="none">None with {VISIBLE:.0%} or more</p>'
    return f'<section class="{name}"><h4>{heading}</h4>{listed}</section>'


def _trees(word: Word, n: int) -> str:
    cards = []
    for rank, tree in enumerate(word.trees[:n], 1):
        picture = trees.draw(tree.nodes)
        cards.append(
            f'<figure class="tree" data-name="word-{word.number}-tree-{rank}"><figcaption>'
            f'<span class="rank">{rank}</span>{_meter(tree.share)}'
            f'<span class="story">{as_text(word.history(tree))}</span>{_SAVE}</figcaption>'
            f'<div class="scroll"><div style="min-width:{picture.width * 0.7:.0f}px">{picture.svg()}</div>'
            "</div></figure>"
        )
    return f'<div class="trees">{"".join(cards)}</div>'


def _step(word: Word, partner: Word | None, scale: Scale, n: int, opening: Word) -> str:
    fates = (
        _fates("integrated", "Verified or integrated", word.integrated)
        + _fates("discarded", "Discarded: the share lost", word.discarded)
        + _fates("pending", "Still expected", word.pending)
    )
    return (
        f'<article data-partner="{partner.number if partner else ""}"{" hidden" * (word is not opening)}>'
        f'<div class="costs">{_costs(word, partner, scale)}</div>{_trees(word, n)}'
        f'<div class="fates">{fates}</div></article>'
    )


def page(
    sentences: Sequence[Sequence[Word]], scale: Scale, n: int, opening: Sequence[Word], about: str
) -> str:
    """The whole page, open at these words."""
    style, script = (files(__package__).joinpath(name).read_text("utf-8") for name in ("page.css", "page.js"))
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    columns = "".join(
        f'<section class="sentence"><h2>{as_text(spelled(words))}</h2>{_profile(words, scale)}'
        + "".join(_step(word, other.get(word.number), scale, n, first) for word in words)
        + "</section>"
        for words, other, first in zip(sentences, partners(sentences), opening, strict=True)
    )
    together = '<label><input type="checkbox" id="together" checked> keep the sentences in step</label>'
    return f"""<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
 content="default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-{digest}'">
<title>{as_text(spelled(sentences[0]))} · pltag explain</title>
<style>{style}</style></head><body>
<header><h1>pltag <span>explain</span></h1>
<nav><button id="back" aria-label="Previous word">←</button><button id="on" aria-label="Next word">→</button>
<span>Click a word, or use the arrow keys</span>{together * (len(sentences) > 1)}</nav>
<div class="legend">{profiles.legend(scale).svg()}{trees.legend().svg()}</div></header>
<main class="{"pair" if len(sentences) > 1 else "single"}">{columns}</main>
<footer><p>Percentages are shares of the parser's beam. In a tree, ↓ is an open substitution site and
* an open foot. A raised or lowered index says which prediction the upper or lower half of a node belongs to,
and @3 that it has been expected since token 3. Tokens are numbered below the words.</p>
<p>{as_text(about)}</p></footer>
<script>{script}</script></body></html>
"""
