"""Training the neural scorer with PyTorch, and running it without."""

import subprocess
import sys
from unittest import mock

import numpy as np
import pytest

from pltag import PltagError
from pltag.scorers.neural import NeuralScorer
from pltag.search.features import FEATURES
from pltag.search.gold import PASSED
from pltag.search.tables import IS_BEFORE
from pltag.words.forms import case_contexts
from tests.support.samples import TREEBANK, neural_model, train_neural

torch = pytest.importorskip("torch")
Trainer = pytest.importorskip("lexicon_induction.neural.training").Trainer
Examples = pytest.importorskip("lexicon_induction.neural.examples").Examples


def numpy_costs(scorer, priors, tokens, batch):
    """In nats, what the scorer charges a gold derivation for passing, options, inner templates and words."""
    tables, reading, costs = scorer.tables, scorer.read([tokens]), np.zeros(4)
    for t, context in enumerate([*case_contexts(tokens), None]):
        reading.begin(t + 1, 1)
        features, options = batch.features[batch.now == t], batch.option[batch.now == t]
        sites = reading.sites(features, np.zeros(len(features), np.int32))
        for row, (slot, option) in enumerate(zip(features[:, FEATURES.index("slot")], options, strict=True)):
            offered = tables.options(tables.slot_group[slot])
            if tables.slot_kind[slot] <= IS_BEFORE and offered.stop > offered.start:
                costs[0] -= np.log(sites.passing[row] if option == PASSED else 1 - sites.passing[row])
            if option >= 0:
                (weights,) = sites.options(tables.slot_group[slot], np.array([row]))
                costs[1] -= np.log(weights[option - offered.start] / weights.sum())
        if context is not None:
            word = reading.word([tokens[t]], [context])
            costs[3] -= np.log(word.likelihood[0, batch.template[t]])
            if batch.prediction[t] >= 0:
                weights = priors.inner[[batch.prediction[t]]].toarray()[0] * word.tilt[0]
                costs[2] -= np.log(weights[batch.template[t]] / weights.sum())
    return costs


def test_the_numpy_scorer_charges_what_the_network_does():
    with (
        mock.patch.object(Trainer, "run", autospec=True, side_effect=Trainer.run) as run,
        mock.patch.object(Examples, "__init__", autospec=True, side_effect=Examples.__init__) as examples,
    ):
        train_neural(epochs=1)
    trainer = run.call_args.args[0]
    network, inventory = trainer.network.eval(), trainer.network.inventory
    with torch.no_grad():
        for parameter in network.parameters():  # large weights, so that every one of them matters
            parameter.normal_(0, 0.3)
    fields = network.export(1.0, 0.0)
    # The network's word cost is relative to the word model without context.
    without_context = fields | {name: 0 * fields[name] for name in ("word_query", "unit_bias")}
    scorers = [NeuralScorer(inventory.priors, inventory.words, f) for f in (fields, without_context)]
    for number, sentence in list(enumerate(examples.call_args.args[2]))[::4]:
        tokens = sentence.tokens
        batch = trainer.train.batch(np.array([number]))
        costs, base = (numpy_costs(scorer, inventory.priors, tokens, batch) for scorer in scorers)
        costs[3] -= base[3]
        assert costs == pytest.approx(network(batch).detach().numpy(), rel=2e-3, abs=0.02)


def test_an_interrupted_run_resumes_to_the_same_model(tmp_path, caplog):
    options, epoch = {"epochs": 4, "dev": TREEBANK, "checkpoint": tmp_path / "checkpoint"}, Trainer._epoch

    def interrupted(self, number):
        cost = epoch(self, number)
        if number == 2:
            raise KeyboardInterrupt
        return cost

    with mock.patch.object(Trainer, "_epoch", interrupted), pytest.raises(KeyboardInterrupt):
        train_neural(**options)
    with pytest.raises(PltagError, match="other data or settings"):
        train_neural(**options | {"epochs": 5})
    with caplog.at_level("INFO", "pltag"):
        resumed = train_neural(**options)
    assert "after pass 2" in caplog.text
    assert resumed.fingerprint == train_neural(**options | {"checkpoint": None}).fingerprint


def test_the_command_trains_and_leaves_no_checkpoint(run, tmp_path):
    (tmp_path / "a.mrg").write_text("(S (NP (DT a) (JJ red) (NN fox)) (VP (VBD ran)))\n")
    options = ("--scorer", "neural", "--epochs", 1, "--language", "none", "--dev", TREEBANK)
    result = run("induce", tmp_path / "a.mrg", *options, "-o", tmp_path / "model")
    assert result.code == 0 and "scorer\tneural" in result.out and "held out" in result.err
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.mrg", "model"]


def test_parsing_does_not_need_pytorch(tmp_path):
    neural_model().save(tmp_path / "model")
    script = "import sys; sys.modules['torch'] = None; from pltag_cli.main import main; main()"
    command = [sys.executable, "-c", script, "parse", "-m", tmp_path / "model"]
    result = subprocess.run(command, input="The horse fell.", capture_output=True, text=True, check=True)
    assert result.stdout == neural_model().parser().parse("The horse fell.")[0].penn() + "\n"
