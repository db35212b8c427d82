"""From treebank files to a corpus of derivations, with a report on what went in."""

import logging
from collections import Counter
from contextlib import suppress
from itertools import chain
from typing import Any

from lexicon_induction.arguments import analyse
from lexicon_induction.bridges import longer_gaps
from lexicon_induction.connection import derive
from lexicon_induction.corpus import Corpus
from lexicon_induction.heads import HeadRules
from lexicon_induction.language import Language
from lexicon_induction.propbank import Propositions
from lexicon_induction.repair import has_traces, join_hyphens, lacks_gap, other_correlatives, repair
from lexicon_induction.roles import Phrase
from lexicon_induction.styles.reading import Treebank, read_treebank
from lexicon_induction.styles.rules import DEPENDENCIES, PENN, Rules, shipped_rules
from lexicon_induction.treebank import Treebanks
from pltag.errors import PltagError
from pltag.plumbing.progress import track
from pltag.tokens import MAX_TOKENS

_ENGLISH = Language()
_FEW_ARGUMENTS = 0.05  # for each token; the treebanks that we know have four times as many or more
log = logging.getLogger("pltag")


def _arguments(phrase: Phrase) -> int:
    return (phrase.argument and not phrase.empty) + sum(map(_arguments, phrase.children))


def _unknown_share(corpus: Corpus) -> float:
    """How many of the words in new text of this kind will be unknown: as many as occur once (Good-Turing)."""
    counts = Counter(token.form for sentence in corpus.sentences for token in sentence.tokens)
    words = [count for form, count in counts.items() if any(map(str.isalpha, form))]
    return words.count(1) / max(sum(words), 1)


def read_derivations(
    treebanks: Treebanks | Treebank,
    heads: HeadRules,
    propositions: Propositions,
    rules: Rules | None = None,
    language: Language = _ENGLISH,
) -> tuple[Corpus, dict[str, Any]]:
    """The derivations of the trees, which for Penn-style English are mended. Skipped trees are logged."""
    bank = treebanks if isinstance(treebanks, Treebank) else read_treebank(treebanks)
    rules, skipped = rules or shipped_rules(bank.style), bank.skipped
    corpus = Corpus(style=bank.style, rules=rules, tokens=language.forms().given)
    mend = bank.style == PENN and language.english
    traced = {tree.path for tree in bank.trees if mend and has_traces(tree.root)}
    known = set(map(str.lower, bank.words()))
    needed, waiting = Counter[int](), Counter[int]()
    used = wordless = gapless = arguments = 0
    for number, tree in enumerate(track(bank.trees, "trees")):
        roles = propositions.roles(tree)
        if mend:
            repair(tree.root, bool(traced), bool(traced) and tree.path not in traced)
        if bank.style == PENN and number % 2:  # so that compounds work both whole and split
            join_hyphens(tree.root)
        phrase = analyse(tree.root, heads, roles, rules)
        if phrase is None:
            wordless += 1
            continue
        if traced and lacks_gap(phrase):
            gapless += 1
            continue
        try:
            if phrase.end > MAX_TOKENS:
                raise PltagError(f"it has more than {MAX_TOKENS} words")
            derivation = derive(phrase, rules)
            corpus.add(derivation)
        except PltagError as error:
            skipped.append(PltagError(f"no derivation: {error}", tree.path, tree.line))
            continue
        used, arguments = used + 1, arguments + _arguments(phrase)
        needed.update(derivation.predicted)
        waiting.update(derivation.waiting)
        for _ in chain(other_correlatives(tree.root, known), longer_gaps(tree.root)) if mend else ():
            with suppress(PltagError):
                corpus.add(derive(analyse(tree.root, heads, roles, rules) or phrase, rules))
    propositions.finish(bank.sizes)
    if not corpus.sentences:
        raise skipped[0] if skipped else PltagError("the treebank has no tree with a word in it")
    for reason in skipped:
        log.warning("Skipped %s", reason)
    words = needed.total()
    if arguments < _FEW_ARGUMENTS * words and words > 2 * used:
        log.warning(
            "The rules find only %d arguments for %d tokens, so nearly every dependent is a modifier and "
            "little is predicted; give rules for this treebank's labels with --rules and --head-rules",
            arguments, words,
        )  # fmt: skip
    return corpus, {
        "style": bank.style,
        "trees": used,
        "trees skipped": len(skipped),
        "trees without words": wordless,
        "trees with a gap missing": gapless,
        **({"arcs lifted": bank.lifted} if bank.style == DEPENDENCIES else {}),
        "propositions": propositions.used,
        "tokens": words,
        "multiword tokens": len(bank.multiwords),
        "arguments": arguments,
        "unknown share": _unknown_share(corpus),
        "tokens needing 0 predictions": needed[0] / words,
        "tokens needing 1 prediction": needed[1] / words,
        "tokens needing 2+ predictions": (words - needed[0] - needed[1]) / words,
        "tokens with a prediction open": (words - waiting[0]) / words,
        "tokens with 2+ predictions open": (words - waiting[0] - waiting[1]) / words,
    }
