"""Scoring a stream of stimuli in batches, in order, wherever the work is done."""

import logging
from collections import deque
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, TypeAlias

import pltag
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


def _batches(stimuli: Iterable[Stimulus], seen: deque[Stimulus], size: int) -> Iterator[list[str]]:
    batch, words = [], 0
    for item in stimuli:
        seen.append(item)
        for sentence in item.sentences:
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
    skipped: int = field(default=0, init=False)

    def run(
        self, stimuli: Iterable[Stimulus], journal: "Journal | None" = None
    ) -> Generator[tuple[Stimulus, list[Scored]], None, None]:
        """Each stimulus with the results for its sentences."""
        waiting: deque[Stimulus] = deque()
        batches = _batches(stimuli, waiting, 1 if self.interactive else BATCH_SENTENCES)
        results: list[Scored] = []
        for batch in journal.through(batches, self._score) if journal else self._score(batches):
            for scored in batch:
                results.append(scored)
                item = waiting[0]
                if scored.problem:
                    self.skipped += 1
                    place = item.source if item.line is None else f"{item.source}, line {item.line}"
                    log.warning("%s: %s", place, scored.problem)
                if len(results) == len(item.sentences):
                    yield waiting.popleft(), results
                    results = []

    def _score(self, batches: Iterable[list[str]]) -> Iterator[list[Scored]]:
        work = partial(difficulty.score_batch, settings=self.settings, tables=self.tables)
        jobs = 1 if self.interactive else self.jobs
        return map_batches(work, self.model, batches, jobs=jobs, scheduler=self.scheduler)
