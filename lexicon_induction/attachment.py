"""Attachment scores, without punctuation, against the arcs as the treebank has them, crossing ones too."""

from collections import Counter
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from lexicon_induction.dependencies.phrases import word_tag
from lexicon_induction.dependencies.sentence import Sentence
from pltag.model import Model
from pltag.parser import BATCH
from pltag.plumbing.parallel import batched, map_batches
from pltag.plumbing.progress import track
from pltag.tokens import MAX_TOKENS


class Attachment(NamedTuple):
    """Percentages of the `words` with the right head, the right head and relation, and the right tag."""

    sentences: int
    words: int
    uas: float
    las: float
    tagging: float
    coverage: float


def _compare(model: Model, sentences: list[Sentence], beam: int | None) -> Counter[str]:
    totals: Counter[str] = Counter()
    # A token may have spaces in it, and the model sees it without them.
    words = [["".join(token.form.split()) for token in sentence.tokens] for sentence in sentences]
    parses = iter(model.parser(beam).parse_all(tokens for tokens in words if len(tokens) <= MAX_TOKENS))
    for sentence in sentences:
        totals.update(sentences=1, words=sum(not token.is_punctuation for token in sentence.tokens))
        if len(sentence.tokens) > MAX_TOKENS:
            continue
        (parse,) = next(parses)
        totals.update(complete=parse.complete)
        for token, found in zip(sentence.tokens, parse.dependencies, strict=True):
            totals.update(relations=found.relation is not None)
            if not token.is_punctuation:
                attached = token.head == found.head
                tag = token.xpos if found.relation is None else word_tag(token)
                labelled = attached and (not token.head or token.label == found.relation)
                totals.update(attached=attached, labelled=labelled, tagged=found.tag == tag)
    return totals


def attachment(sentences: Sequence[Sentence], model: Model, beam: int | None, jobs: int) -> Attachment:
    """Parse the sentences' tokens, without their tags, and compare the heads with their own."""
    batches = batched(track(sentences, "sentences"), BATCH)
    n = sum(map_batches(partial(_compare, beam=beam), model, batches, jobs=jobs), Counter[str]())
    shares = (
        (n["attached"], n["words"]),
        (n["labelled"], n["words"] * bool(n["relations"])),
        (n["tagged"], n["words"]),
        (n["complete"], n["sentences"]),
    )
    return Attachment(
        n["sentences"], n["words"], *(100 * part / whole if whole else float("nan") for part, whole in shares)
    )
