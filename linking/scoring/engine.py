"""Scoring a stream of stimuli in batches, in order, wherever the work is done."""

import logging
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from itertools import chain
from typing import TYPE_CHECKING, Any, TypeAlias

import pltag
from linking.scoring.passages import Context, Result, with_language_model
from linking.scoring.restarts import joined
from linking.scoring.unknown import UnknownWords
from linking.stimuli.stimulus import Stimulus
from linking.theory import difficulty
from linking.theory.difficulty import Scored, Settings
from pltag.parser import BATCH
from pltag.plumbing.files import StrPath
from pltag.plumbing.parallel import map_batches

if TYPE_CHECKING:
    from linking.scoring.journal import Journal

    ModelLike: TypeAlias = pltag.Model | StrPath | None

BATCH_SENTENCES = BATCH
BATCH_WORDS = 12_000  # bounds the memory that a batch of long sentences needs
log = logging.getLogger("pltag")


def as_model(model: "ModelLike") -> Any:
    """The model itself, the one at a path, or the bundled one."""
    return model if hasattr(model, "fingerprint") else pltag.load(model)


def _batches(sentences: Iterable[list[str]], size: int) -> Iterator[list[str]]:
    batch, words = [], 0
    for sentence in sentences:
        batch.append(" ".join(sentence))
        words += len(sentence)
        if len(batch) >= size or words >= BATCH_WORDS:
            yield batch
            batch, words = [], 0
    if batch:
        yield batch


@dataclass
class Scoring:
    """One run of a model over stimuli. `skipped` counts the sentences that were past the length limit."""

    model: Any
    settings: Settings
    tables: tuple[str, ...] = ()
    jobs: int = 1
    scheduler: str | None = None
    interactive: bool = False  # answer each sentence before reading the next
    split: bool | None = None  # None: start afresh at each sentence within what is numbered as one
    context: Context | None = None  # for the language model
    skipped: int = field(default=0, init=False)

    def run(
        self, stimuli: Iterable[Stimulus], journal: "Journal | None" = None
    ) -> Generator[Result, None, None]:
        """Each stimulus with the results for its sentences."""
        with closing(self._parsed(stimuli, journal)) as results:
            if self.settings.lm is None:
                yield from results
            else:
                size = None if self.interactive else BATCH_SENTENCES
                yield from with_language_model(results, self.settings, self.context, size)

    def _parsed(
        self, stimuli: Iterable[Stimulus], journal: "Journal | None"
    ) -> Generator[Result, None, None]:
        waiting: deque[tuple[Stimulus, list[int]]] = deque()
        batches = _batches(self._sentences(stimuli, waiting), 1 if self.interactive else BATCH_SENTENCES)
        results: list[Scored] = []
        pieces: list[Scored] = []
        unknown = UnknownWords(self.model)
        for batch in journal.through(batches, self._score) if journal else self._score(batches):
            for scored in batch:
                item, counts = waiting[0]
                unknown.add(scored)
                if scored.problem:
                    self.skipped += 1
                    log.warning("%s: %s", item.place, scored.problem)
                pieces.append(scored)
                if len(pieces) == counts[len(results)]:
                    results.append(joined(pieces, lambda text: self.model.parser().tokens(text)))
                    pieces = []
                if len(results) == len(counts):
                    yield waiting.popleft()[0], results
                    results = []
        unknown.judge()

    def _sentences(
        self, stimuli: Iterable[Stimulus], seen: deque[tuple[Stimulus, list[int]]]
    ) -> Iterator[list[str]]:
        """What the parser is given. `seen` receives each stimulus, and into how many its sentences fall."""
        restart, noted = self.split is None and not self.settings.tokenized, False
        for item in stimuli:
            found = [
                self.model.split_sentences(words) if restart and not item.numbered else [words]
                for words in item.sentences
            ]
            seen.append((item, list(map(len, found))))
            if not noted and (noted := any(len(each) > 1 for each in found)):
                note = "%s: several sentences; the parser starts afresh at each (--no-split keeps them whole)"
                log.info(note, item.place)
            yield from chain.from_iterable(found)

    def _score(self, batches: Iterable[list[str]]) -> Iterator[list[Scored]]:
        work = partial(difficulty.score_batch, settings=self.settings, tables=self.tables)
        jobs = 1 if self.interactive else self.jobs
        return map_batches(work, self.model, batches, jobs=jobs, scheduler=self.scheduler)
