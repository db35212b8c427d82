"""From treebank files to a corpus of derivations, with a report on what went in."""

import logging
from collections import Counter
from contextlib import suppress
from typing import Any

from lexicon_induction.arguments import analyse
from lexicon_induction.connection import derive
from lexicon_induction.corpus import Corpus
from lexicon_induction.heads import HeadRules
from lexicon_induction.propbank import Propositions
from lexicon_induction.repair import has_traces, join_hyphens, lacks_gap, other_correlatives, repair
from lexicon_induction.treebank import Treebanks, read_treebanks
from pltag.errors import PltagError
from pltag.plumbing.progress import track
from pltag.tokens import MAX_TOKENS

log = logging.getLogger("pltag")


def read_derivations(
    treebanks: Treebanks, rules: HeadRules, propositions: Propositions
) -> tuple[Corpus, dict[str, Any]]:
    """The derivations of the mended trees. Each tree that is skipped is logged."""
    corpus, skipped, sizes = Corpus(), list[PltagError](), dict[str, int]()
    trees = list(read_treebanks(treebanks, skipped, sizes))
    traced = {tree.path for tree in trees if has_traces(tree.root)}
    known = {(leaf.word or "").lower() for tree in trees for leaf in tree.root.words()}
    needed: Counter[int] = Counter()
    used = wordless = gapless = 0
    for number, tree in enumerate(track(trees, "trees")):
        roles = propositions.roles(tree)
        repair(tree.root, bool(traced), bool(traced) and tree.path not in traced)
        if number % 2:  # so that compounds work both whole and split
            join_hyphens(tree.root)
        phrase = analyse(tree.root, rules, roles)
        if phrase is None:
            wordless += 1
            continue
        if traced and lacks_gap(phrase):
            gapless += 1
            continue
        try:
            if phrase.end > MAX_TOKENS:
                raise PltagError(f"it has more than {MAX_TOKENS} words")
            derivation = derive(phrase)
            corpus.add(derivation)
        except PltagError as error:
            skipped.append(PltagError(f"no derivation: {error}", tree.path, tree.line))
            continue
        used += 1
        needed.update(derivation.predicted)
        for _ in other_correlatives(tree.root, known):
            with suppress(PltagError):
                corpus.add(derive(analyse(tree.root, rules, roles) or phrase))
    propositions.finish(sizes)
    if not corpus.sentences:
        raise skipped[0] if skipped else PltagError("the treebank has no tree with a word in it")
    for reason in skipped:
        log.warning("Skipped %s", reason)
    words = needed.total()
    return corpus, {
        "trees": used,
        "trees skipped": len(skipped),
        "trees without words": wordless,
        "trees with a gap missing": gapless,
        "propositions": propositions.used,
        "tokens": words,
        "tokens needing 0 predictions": needed[0] / words,
        "tokens needing 1 prediction": needed[1] / words,
        "tokens needing 2+ predictions": (words - needed[0] - needed[1]) / words,
    }
