"""A word's values depend on the words before it, and on nothing else."""

import numpy as np
import pytest

import linking
from linking.scoring import engine
from linking.theory.difficulty import COLUMNS, FLAGS
from tests.support.samples import neural_model, pretrained_model, small_model

SENTENCES = [
    "The baker who the tourists praised opened a second shop.",
    "While the girl painted the fence collapsed.",
    "“MR. OKORO’S ZEBRA,” she said, didn't pay 3.5%!",
    "of ) the , who and . Mara smiled",
    "Smiled",
]


@pytest.fixture(params=[small_model, neural_model, pretrained_model], ids=["counts", "neural", "pretrained"])
def model(request):
    return request.param()


def values(sentences, model, **settings):
    table = linking.score(sentences, model, **settings)
    return [rows[[*COLUMNS, *FLAGS]].to_numpy(float) for _, rows in table.groupby("sentence_id")]


def assert_same(found, expected):
    assert np.isfinite(found).all()
    np.testing.assert_allclose(found, expected, atol=1e-3)


@pytest.mark.parametrize("settings", [{"beam": 20}, {"beam": 1}, {"beam": 20, "linking": "paper"}])
def test_later_words_change_nothing(model, settings):
    for sentence in SENTENCES[:4]:
        words = sentence.split()
        starts = [" ".join(words[:n]) for n in range(1, len(words), 2)]
        others = [start + ending for start in starts for ending in ("", " ) ZORP the the ?")]
        whole, *changed = values([sentence, *others], model, **settings)
        for i, found in enumerate(changed):
            shared = len(starts[i // 2].split())
            assert_same(found[:shared], whole[:shared])


def test_neighbours_in_the_batch_change_nothing(model):
    alone = [values([sentence], model)[0] for sentence in SENTENCES]
    for found, expected in zip(values(SENTENCES[::-1] * 2, model), alone[::-1] * 2, strict=True):
        assert_same(found, expected)
    parser = model.parser()
    together = [parse.penn() for (parse,) in parser.parse_all(SENTENCES)]
    assert together == [parser.parse(sentence)[0].penn() for sentence in SENTENCES]


def test_the_number_of_jobs_changes_nothing(model, monkeypatch):
    expected = values(SENTENCES, model)
    monkeypatch.setattr(engine, "BATCH_SENTENCES", 2)
    assert_same(np.concatenate(values(SENTENCES, model, jobs=2)), np.concatenate(expected))


def test_every_derivation_in_the_beam_replays(model):
    for sentence in SENTENCES:
        steps = list(model.parser(30).steps(sentence))
        for step in steps[::2]:
            for analysis in step.analyses(15):
                leaves = analysis.to_nltk().leaves()
                assert leaves == [earlier.word.replace(")", "-RRB-") for earlier in steps[: step.position]]
