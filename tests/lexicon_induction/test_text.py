"""Learning from raw text: reading it, the stages, and the scorer that results."""

import gzip
import itertools
import lzma
import math
import subprocess
import sys
from unittest import mock

import numpy as np
import pytest

import pltag
from lexicon_induction import induce
from lexicon_induction.stages import Stages
from lexicon_induction.text.corpus import Text, read_corpus
from pltag import PltagError
from pltag.search.cells import FIRST, Cells
from pltag.search.choices import Lookahead, Walk
from pltag.search.lattice import Edge
from pltag.tokens import given
from pltag.words import forms
from pltag.words.unknown import UnknownWords
from pltag_cli.induce import arranged
from tests.support.samples import TREEBANK, pretrained_model, train_pretrained, write_text

torch = pytest.importorskip("torch")
attachment, loop, network, rounds, estimates = (
    pytest.importorskip(f"lexicon_induction.{name}")
    for name in ("text.attachment", "neural.loop", "text.network", "text.rounds", "text.unknown")
)
PROSE = "The walrus slept by the sea all day long, and nobody who came to see it\ndared to speak. It woke.\n"


def sentences_of(text):
    words = [text.forms[form] for form in text.form]
    return [words[start:stop] for start, stop in itertools.pairwise(text.starts)]


@pytest.mark.parametrize(
    ("name", "data"),
    [
        ("a.txt.gz", gzip.compress(PROSE.encode())),
        ("a.xz", lzma.compress(PROSE.encode())),
        ("A.TXT", ("\n" + PROSE).replace("\n", "\r\n").encode("utf-16")),
        ("a", PROSE.replace("\n", " ").encode("utf-8-sig")),
    ],
    ids=["gz", "xz", "windows", "one line"],
)
def test_text_reads_the_same_however_it_is_saved(name, data, tmp_path):
    (tmp_path / name).write_bytes(data)
    first, second = sentences_of(read_corpus([tmp_path], Stages(None)))
    assert (len(first), first[-3:], second) == (21, ["to", "speak", "."], ["it", "woke", "."])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"text": TREEBANK}, "holds trees"),
        ({"text": "absent.txt"}, "absent.txt"),
        ({"text": __file__, "scorer": "counts"}, "cannot learn from raw text"),
        ({"text_tokens": 5}, "name some with --text"),
    ],
)
def test_mistakes_are_refused_before_any_training(options, message):
    with pytest.raises(PltagError, match=message):
        induce(TREEBANK, **options)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("trees --text a b -o m", "trees --text a --text b -o m"),
        ("-o m --json trees --text a b", "-o m --json trees --text a --text b"),
        ("--text a b trees -o m", "--text a --text b trees -o m"),
        ("--text a b -o m trees", "--text a --text b -o m trees"),
        ("--dev d trees more -o m", "--dev d trees more -o m"),
    ],
)
def test_text_takes_several_paths(typed, meant):
    assert arranged(typed.split()) == meant.split()


def test_the_numpy_language_model_charges_what_the_network_does():
    scorer = pretrained_model()._search.scorer
    model, vocabulary = scorer.model, scorer.model.vocabulary
    fields = {key.removeprefix("language."): v for key, v in scorer.fields.items() if "language." in key}
    rare = vocabulary.words[-1]
    tokens = given(["The", rare, f"mis{rare}", "tickled", "7", "."])
    state, nats = model.start(1), 0.0
    for token in tokens:
        unit, _, member = vocabulary.code(token.form)
        nats -= math.log(model.units(state.query)[0, unit])
        if vocabulary.frequent <= unit < vocabulary.first_class:
            cluster, place = divmod(member, vocabulary.size)
            nats -= math.log(model.members(cluster, model.member_query(state.query))[0, place])
        state = model.read(state, [token])
    nats -= math.log(model.units(state.query)[0, vocabulary.end])
    codes, cases = np.array([vocabulary.code(t.form) for t in tokens]), np.array([t.case for t in tokens])
    grid = network.grid(codes, cases, np.array([0]), np.array([len(tokens)]), vocabulary.end)
    assert network.LanguageNetwork.restore(fields)(grid).item() == pytest.approx(nats, rel=1e-4)


def search_cost(search, sentence):
    """In nats, what the search's own walk charges a gold derivation for all but its words."""
    tables, cells, nats = search.tables, Cells(search.tables), 0.0
    reading, top, last = search.scorer.read([sentence.tokens]), np.array([FIRST]), np.array([cells.no_tree])
    for t, passed in enumerate(sentence.passed):
        reading.begin(t + 1, 1)
        ahead = Lookahead(search.priors, reading.word(sentence.tokens[:1], [forms.RUNNING]), 1)
        ahead.suits[:] = 1  # so that every way on is listed
        walk = Walk(cells, reading, np.array([0]), top, last, np.ones(1), t + 1, ahead)
        found = walk.choices(10**15)
        here = found.site == walk.site[passed]
        if t == len(sentence.tokens):
            here &= (found.prediction < 0) & (tables.move_outcome[found.move] == tables.outcomes - 1)
            return nats - math.log(walk.reach[passed] * found.outer[here][0])
        prediction, move = sentence.prediction[t], sentence.canonical[t]
        same = found.move == move
        if not same.any():  # a predicted conjunction is verified by an equivalent move
            same = tables.move_source[found.move] == tables.move_source[move]
        here &= (found.prediction == prediction) & same
        nats -= math.log(walk.reach[passed] * found.probability[here][0])
        site = walk.visits.cell[[passed]], walk.visits.passed[[passed]]
        if prediction >= 0:
            top = cells.apply(*site, np.array([prediction]), t + 1)
            site = cells.enter(top, tables.move_inner[[prediction]]), np.zeros(1, int)
        top, last = cells.apply(*site, np.array([move]), t + 1), tables.move_tree[[move]]


def test_the_search_charges_what_the_site_network_does(tmp_path):
    export, seen = attachment.Network.export, {}

    def shaken(self):
        for parameter in self.parameters():  # large weights, so that every one of them matters
            parameter.data.normal_(0, 0.2)
        seen["network"] = self.eval()
        return export(self)

    start = mock.patch.object(rounds, "Examples", wraps=rounds.Examples)
    with mock.patch.object(attachment.Network, "export", shaken), start as examples:
        search = train_pretrained(write_text(tmp_path / "text"), epochs=1, text_tokens=300)._search
    tables, sentences, contexts = examples.call_args.args
    train = rounds.Examples(tables, sentences, contexts)
    assert len(sentences) > 1.5 * len(examples.call_args_list[0].args[1])  # the text's parses are among them
    for number, sentence in list(enumerate(sentences))[::20]:
        expected = seen["network"](train, np.array([number])).item()
        assert search_cost(search, sentence) == pytest.approx(expected, rel=0.01)


def test_the_text_is_labelled_with_the_parsers_best_derivations():
    model, texts = (
        pretrained_model(),
        ["The dog fell .", "The walrus praised the old baker .", "The man slept ."],
    )
    parser, tokens = model.parser(rounds.parses.BEAM), [given(text.split()) for text in texts]
    found = rounds.parses.parses(model._search, tokens, Stages(None), "")
    assert [sentence.tokens for sentence in found] == tokens
    for (words, *columns), (best,) in zip(found, parser.parse_all(tokens), strict=True):
        assert list(map(parser._step, words, map(Edge, *columns))) == list(best.steps)


def test_the_texts_words_get_tags_and_prices_of_their_own():
    parser = pltag.Model.from_bytes(pretrained_model().to_bytes()).parser()
    assert parser.knows("walrus") and not pretrained_model().entries("walrus")
    assert "(NN walrus)) (VP (VBD tickled) (NP" in parser.parse("The walrus tickled the dog .")[0].penn()
    known, unknown = (list(parser.steps(f"The {noun}"))[1].surprisal for noun in ("walrus", "narwhal"))
    assert known < 6 and unknown > 20


def test_a_compound_that_recurs_is_cheaper_than_one_made_of_the_same_parts():
    classes = pretrained_model()._search.scorer.classes
    known = classes.model.vocabulary.words
    words = [*known, "dog-horse", "man-dog", "horse-girl"]
    form = np.repeat(np.arange(len(words)), [1] * len(known) + [90, 30, 1])
    text = Text("", words, form, np.zeros(len(form), int), np.array([len(form)]))
    fields = estimates.estimate(text, classes, np.full(len(known), 1 / len(known)), {})
    often, seldom, new = (
        UnknownWords(classes, dict, fields).price(word)[1] for word in [*words[-3:-1], "horse-dog"]
    )
    assert often < 1 < seldom < 3 and new > 10
    assert 0.98 < sum(2**-bits for bits in fields["compounds"].values()) <= 1


def test_an_interrupted_run_resumes_and_the_text_stages_serve_another_treebank(tmp_path, caplog, monkeypatch):
    text, options = write_text(tmp_path / "text"), {"epochs": 1, "text_tokens": 2000}
    whole, write, writes = train_pretrained(text, **options), Stages.write, itertools.count()

    def interrupted(self, name, fields):
        write(self, name, fields)
        if fields.get("done") == 1:
            next(writes)
            raise KeyboardInterrupt

    monkeypatch.setattr(loop, "SAVE_EVERY", -1)
    with mock.patch.object(Stages, "write", interrupted), caplog.at_level("INFO", "pltag"):
        for _ in range(5):  # in the language model, the tagger, its counts and both rounds
            with pytest.raises(KeyboardInterrupt):
                train_pretrained(text, stages=tmp_path / "stages", **options)
        resumed = train_pretrained(text, stages=tmp_path / "stages", **options)
    assert resumed.fingerprint == whole.fingerprint and next(writes) == 5
    assert caplog.text.count("Resuming") == 4
    assert not list((tmp_path / "stages").glob("*checkpoint*"))

    monkeypatch.undo()
    (tmp_path / "a.mrg").write_text("(S (NP (DT a) (JJ red) (NN fox)) (VP (VBD ran)))\n")
    with mock.patch.object(network.LanguageNetwork, "forward", side_effect=AssertionError):
        other = train_pretrained(text, treebank=tmp_path / "a.mrg", stages=tmp_path / "stages", **options)
    assert other.parser().knows("walrus")


def test_the_command_trains_and_the_model_parses_without_pytorch(run, tmp_path):
    (tmp_path / "a.mrg").write_text("(S (NP (DT a) (JJ red) (NN fox)) (VP (VBD ran)))\n")
    texts = [tmp_path / "a.txt", tmp_path / "b.txt"]
    texts[0].write_text("A red fox ran.\n")
    texts[1].write_text("A red walrus ran. A walrus ran.\n")
    model = tmp_path / "model"
    result = run(
        "induce", tmp_path / "a.mrg", "--text", *texts, "--epochs", 1, "--language", "none", "-o", model
    )
    assert result.code == 0 and "scorer\tpretrained" in result.out and "tokens of text\t14\n" in result.out
    assert any((tmp_path / "model.stages").glob("language-model-*"))
    script = "import sys; sys.modules['torch'] = None; from pltag_cli.main import main; main()"
    command = [sys.executable, "-c", script, "parse", "-m", model]
    found = subprocess.run(command, input="a red walrus ran", capture_output=True, text=True, check=True)
    assert "(NN walrus)" in found.stdout
