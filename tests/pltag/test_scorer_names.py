"""A model's scorer is found by its name."""

import importlib.metadata
from types import SimpleNamespace

import pytest

import pltag
from pltag import PltagError, scorers
from pltag.model import Opener
from pltag.scorers.counts import CountsScorer
from tests.support.samples import small_model


class Shallow(CountsScorer):
    name = "shallow"

    def __init__(self, priors, words, fields):
        super().__init__(priors, words, fields | {"contexts": fields["contexts"][:1]})


def surprisals(model):
    return [step.surprisal for step in model.parser().steps("The zebra who the girl praised fell.")]


@pytest.fixture
def shallow(monkeypatch):
    """A model with a scorer that has since been forgotten."""
    monkeypatch.setattr(scorers, "_registered", {})
    pltag.register_scorer(Shallow)
    model = small_model().with_scorer("shallow")
    scorers._registered.clear()
    return model


def test_a_registered_scorer_is_saved_and_restored(shallow):
    pltag.register_scorer(Shallow)
    loaded = pltag.Model.from_bytes(shallow.to_bytes())
    assert surprisals(loaded) == surprisals(shallow) != surprisals(small_model())
    assert loaded.about["scorer"] == "shallow"


def test_an_unknown_scorer_is_named(shallow, run, tmp_path):
    shallow.save(tmp_path / "model")
    result = run("parse", "-m", tmp_path / "model", stdin="It fell.")
    assert (result.code, result.err.count("\n")) == (1, 1)
    assert "'shallow' is unknown" in result.err and "damaged" not in result.err


def test_an_installed_package_can_name_a_scorer(shallow, monkeypatch):
    points = {("pltag.scorers", "shallow"): [SimpleNamespace(load=lambda: Shallow)]}
    monkeypatch.setattr(importlib.metadata, "entry_points", lambda group, name: points[group, name])
    assert surprisals(pltag.Model.from_bytes(shallow.to_bytes())) == surprisals(shallow)


def test_a_worker_is_given_the_scorer(shallow):
    assert surprisals(Opener(shallow).from_bytes(shallow.to_bytes())) == surprisals(shallow)


@pytest.mark.parametrize("kind", [type("Unnamed", (), {}), type("Usurper", (CountsScorer,), {})])
def test_a_scorer_needs_a_name_of_its_own(kind):
    with pytest.raises(PltagError, match="`name`"):
        pltag.register_scorer(kind)
