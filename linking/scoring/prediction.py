"""The likeliest next words and categories after a prefix, for those who write stimuli."""

import logging
import math
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

from linking.scoring.engine import as_model
from linking.theory.difficulty import DECAY
from pltag.errors import PltagError
from pltag.model import Model
from pltag.record.token import Record, each, measure

if TYPE_CHECKING:
    import pandas as pd

    from linking.scoring.engine import ModelLike

HEADER = ("prefix_id", "kind", "next", "probability", "surprisal")
log = logging.getLogger("pltag")


def _following(model: Model, prefix: str, n: int, beam: int | None, tokenized: bool) -> list[tuple]:
    if not isinstance(prefix, str) or not prefix.split():
        raise PltagError("a prefix is a string of one word or more")
    *earlier, last = [prefix.split()] if tokenized else model.split_sentences(prefix.split())
    if earlier:
        log.info("the parser starts afresh at each sentence, so it reads only “%s”", " ".join(last))
    parser = model.parser(beam)
    tokens = parser.tokens(" ".join(last), tokenized)

    def read(batch: Record) -> list[list[tuple[str, str, float]]]:
        return [record.following(n) if record.position == len(tokens) else [] for record in each(batch)]

    (seen,) = measure(parser, [tokens], DECAY, read)
    if failed := [token.text for token, (_, recovered) in zip(tokens, seen, strict=True) if recovered]:
        log.warning("no analysis could take %r, so the parser had to recover there", failed[0])
    return seen[-1][0]


def rows(prefixes: Iterable[str], model: Model, n: int, beam: int | None, tokenized: bool) -> Iterator[tuple]:
    """The rows of HEADER."""
    if n < 1:
        raise PltagError(f"the number of words must be 1 or more, not {n}")
    for number, prefix in enumerate(prefixes, 1):
        for kind, text, p in _following(model, prefix, n, beam, tokenized):
            yield number, kind, text, p, max(0.0, -math.log2(p))


def predict(
    prefixes: str | Iterable[str],
    model: "ModelLike" = None,
    *,
    n: int = 10,
    beam: int | None = None,
    tokenized: bool = False,
) -> "pd.DataFrame":
    """The `n` likeliest next words and categories after each prefix; the table of `pltag predict`."""
    import pandas as pd

    texts = [prefixes] if isinstance(prefixes, str) else prefixes
    return pd.DataFrame(rows(texts, as_model(model), n, beam, tokenized), columns=list(HEADER))
