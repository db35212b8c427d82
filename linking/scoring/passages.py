"""The language model's column. Unlike the parser, it reads a stimulus after all that its reader had seen."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace

import numpy as np

from linking.stimuli.stimulus import Stimuli, Stimulus
from linking.text.markup import as_shown
from linking.theory.difficulty import Scored, Settings
from pltag.errors import PltagError

Result = tuple[Stimulus, list[Scored]]
Context = Callable[[Stimulus], str]  # the text that comes before a stimulus


def context_in(stimuli: Stimuli, column: str | None, settings: Settings, verbatim: bool) -> Context | None:
    """The context that stands in a column of the table."""
    if column is None:
        return None
    from linking.stimuli.columns import named

    if settings.lm is None:
        raise PltagError("only a language model reads the context; name one with --lm")
    if not stimuli.carried:
        raise PltagError("--context needs a table, with the context in a column of its own")
    at = stimuli.carried.index(named(stimuli.carried, column, None))

    def context(item: Stimulus) -> str:
        text = next((part.cells[at] for part in item.parts if part.cells[at]), "")
        return "" if text == "NA" else text if verbatim else as_shown(text)

    return context


def _chunks(results: Iterable[Result], size: int) -> Iterator[list[list[Result]]]:
    """Passages, `size` or so at a time. A trial of one word a row comes as several stimuli."""
    chunk: list[list[Result]] = []
    for result in results:
        if result[0].continues and chunk:
            chunk[-1].append(result)
            continue
        if len(chunk) >= size:
            yield chunk
            chunk = []
        chunk.append([result])
    yield chunk


def with_language_model(
    results: Iterable[Result], settings: Settings, context: Context | None, size: int | None
) -> Iterator[Result]:
    """The results with one more column, `size` passages at a time, or with None each stimulus at once."""
    from linking.language_model import word_surprisals

    lm = str(settings.lm)
    word_surprisals([], lm)  # a model that does not load should not cost a long parse
    for chunk in _chunks(results, size) if size else ([[result]] for result in results):
        before = [context(passage[0][0]).split() if context else [] for passage in chunk]
        texts = [
            [*words, *(word for _, sentences in passage for scored in sentences for word in scored.words)]
            for words, passage in zip(before, chunk, strict=True)
        ]
        found = word_surprisals(texts, lm, settings.lm_leading_space)
        for passage, words, bits in zip(chunk, before, found, strict=True):
            rest = iter(bits[len(words) :])
            for item, sentences in passage:
                yield (
                    item,
                    [_extended(scored, np.fromiter(rest, float, len(scored.words))) for scored in sentences],
                )


def _extended(scored: Scored, bits: np.ndarray) -> Scored:
    skipped = np.isnan(scored.values).all(axis=1)
    return replace(scored, values=np.column_stack([scored.values, np.where(skipped, np.nan, bits)]))
