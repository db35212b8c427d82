import os
from itertools import count, islice

import pytest

from pltag.errors import PltagError
from pltag.plumbing import progress
from pltag.plumbing.parallel import batched, map_batches


def offset_model(value):
    class Offset(int):  # local, so that it reaches the workers by value
        loads = 0

        def to_bytes(self):
            return str(self).encode()

        @classmethod
        def from_bytes(cls, data):
            cls.loads += 1
            return cls(data)

    return Offset(value)


@pytest.mark.parametrize("jobs", [1, 2])
def test_results_stream_in_order_from_an_endless_input(jobs):
    numbers = count()
    results = map_batches(
        lambda model, batch: [model + n for n in batch], offset_model(5), batched(numbers, 2), jobs=jobs
    )
    assert sum(islice(results, 20), []) == list(range(5, 45))
    assert next(numbers) <= 40 + 2 * 6
    results.close()


def test_a_worker_loads_the_model_once_and_has_one_thread():
    def facts(model, batch):
        return type(model).loads, os.environ["OPENBLAS_NUM_THREADS"]

    assert set(map_batches(facts, offset_model(0), range(12), jobs=2)) == {(1, "1")}


def test_a_dead_worker_is_a_clear_error():
    with pytest.raises(PltagError, match="worker process died"):
        list(map_batches(lambda model, batch: os._exit(1), offset_model(0), range(4), jobs=2))


def test_progress_is_silent_for_a_short_job_and_goes_through_the_logger(capsys, caplog, monkeypatch):
    caplog.set_level("INFO", "pltag")
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    assert list(progress.track("abc", "Reading")) == list("abc")
    assert not caplog.messages
    monkeypatch.setattr(progress, "BAR_AFTER", 0)
    monkeypatch.setattr(progress, "LINE_EVERY", 0)
    assert list(progress.track("abc", "Reading")) == list("abc")
    assert capsys.readouterr() == ("", "") and caplog.messages[-1] == "Reading: 2 of 3"


def test_the_bar_keeps_every_item_and_leaves_standard_output_alone(capsys, monkeypatch):
    monkeypatch.setattr(progress, "BAR_AFTER", 0)
    monkeypatch.setattr("sys.stderr.isatty", lambda: True)
    with progress.bars():
        for letter in progress.track("abc", "Reading"):
            print(letter, end="\t")
    out, err = capsys.readouterr()
    assert out == "a\tb\tc\t" and "Reading" in err
