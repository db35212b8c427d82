import csv
import io
import json
import random
from contextlib import suppress
from pathlib import Path

import numpy as np
import pytest

from deterministic_parsing.dependency import Parser, Sentence, evaluate, from_text, read_sentences, violations
from deterministic_parsing.dependency.parser import KIND, VERSION
from pltag.errors import PltagError
from pltag.plumbing import archive

TREEBANK = Path(__file__).parents[2] / "examples" / "dependencies.conllu"


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    path = tmp_path_factory.mktemp("dep") / "toy.dep"
    Parser.train(read_sentences(TREEBANK)).save(path)
    return path


def column(conllu, number):
    return [line.split("\t")[number - 1] for line in conllu.splitlines() if "\t" in line]


def test_training_reports_non_projective_trees_and_repeats_itself(run, model, tmp_path):
    lifted = run("dep", "train", TREEBANK, "-o", tmp_path / "again")
    assert "1 of 12 training trees are non-projective; their crossing arcs were lifted" in lifted.err
    assert (tmp_path / "again").read_bytes() == model.read_bytes()
    skipped = run(
        "dep", "train", TREEBANK, "-o", tmp_path / "less", "--non-projective", "skip", "--features", 1
    )
    assert "left out" in skipped.err
    fewer, all_ = (Parser.load(path).classifier.memory.shape for path in (tmp_path / "less", model))
    assert fewer[0] < all_[0] and fewer[1] == all_[1] + 4


def test_plain_text_is_tagged_and_parsed(run, model):
    result = run("dep", "parse", "-m", model, stdin="The old dog thanked a farmer.\n")
    assert column(result.out, 5) == ["DT", "JJ", "NN", "VBD", "DT", "NN", "."]
    assert column(result.out, 7) == ["3", "3", "4", "0", "6", "4", "4"]
    assert column(result.out, 8) == ["det", "amod", "nsubj", "root", "det", "obj", "punct"]


def test_the_files_tags_are_used_and_its_heads_are_not(run, model):
    text = "1\thorse\t_\t_\tDT\t_\t1\tx\t1:x\t_\n2\tthe\t_\t_\tNN\t_\t1\tx\t1:x\t_\n"
    result = run("dep", "parse", "-m", model, stdin=text)
    assert [column(result.out, n) for n in (5, 7, 9)] == [["DT", "NN"], ["2", "0"], ["_", "_"]]
    assert column(run("dep", "parse", "-m", model, "--retag", stdin=text).out, 5) != ["DT", "NN"]


def test_another_tag_set_is_refused(run, model):
    result = run("dep", "parse", "-m", model, stdin="1\tord\t_\tNOUN\tsubst\t_\t_\t_\t_\t_\n\n" * 20)
    assert result.code == 1 and "subst" in result.err and "--retag" in result.err


def test_any_parse_is_a_projective_forest_and_can_be_joined(model):
    parser, rng = Parser.load(model), random.Random(0)
    tokens = [token for sentence in read_sentences(TREEBANK) for token in sentence.tokens]
    forests = 0
    for _ in range(100):
        salad = Sentence(tuple(rng.choices(tokens, k=rng.randint(1, 15))))
        plain, joined = parser.parse(salad).arcs(), parser.parse(salad, single_root=True).arcs()
        assert set(plain) <= set(joined) and not violations(len(salad.tokens), joined)
        forests += plain != joined
    assert forests > 10


def test_evaluating_a_model_equals_evaluating_its_output(run, model, tmp_path):
    run("dep", "parse", TREEBANK, "-m", model, "-o", tmp_path / "out")
    arguments = ("dep", "evaluate", TREEBANK, "-m", model, "-p", tmp_path / "out", "-p", TREEBANK)
    report = json.loads(run(*arguments, "--json").out)
    direct, saved, gold = report["parsers"]
    assert direct | {"name": ""} == saved | {"name": ""}
    assert 90 < direct["UAS"] < gold["UAS"] == 100  # the crossing arc is out of reach
    assert (report["mcnemar"][0]["p"], report["mcnemar"][-1]["only_first"]) == (1, 0)
    assert f"{direct['UAS']:.1f}" in run(*arguments).out


def test_converted_trees_train_the_same_model(run, tmp_path):
    (tmp_path / "a.mrg").write_text("( (S (NP-SBJ (DT The) (NN dog)) (VP (VBD slept)) (. .)) )\n")
    run("dep", "convert", tmp_path / "a.mrg", "--labels", "G", "-o", tmp_path / "a.conllu")
    assert column((tmp_path / "a.conllu").read_text(), 8) == ["DEP", "SBJ", "root", "DEP"]
    for name in ("a.mrg", "a.conllu"):
        run("dep", "train", tmp_path / name, "--labels", "G", "-o", tmp_path / f"{name}.dep")
    assert (tmp_path / "a.mrg.dep").read_bytes() == (tmp_path / "a.conllu.dep").read_bytes()


@pytest.mark.parametrize("system", ["arc-eager", "bottom-up"])
def test_incrementality_of_oracle_and_parser(run, model, system):
    arguments = ("dep", "incrementality", TREEBANK, "--system", system)
    oracle, predicted = (json.loads(run(*arguments, "--json", *more).out) for more in ([], ["-m", model]))
    assert [tables["well_formed"]["sentences"] for tables in (oracle, predicted)] == [11, 12]
    assert oracle["all"] == predicted["all"]  # memory holds these very sentences
    assert f"{oracle['all']['at_most'][0]['percent']:.1f}" in run(*arguments).out


def test_components_by_word(run, model):
    text = 'The old horse seldom slept.\n\n"Don\'t," Peter wrote.\n'
    result = run("dep", "incrementality", "-m", model, "--by", "word", stdin=text)
    rows = list(csv.DictReader(io.StringIO(result.out), delimiter="\t"))
    assert [row["word"] for row in rows] == text.split()
    assert [row["components"] for row in rows[:5]] == ["1", "2", "1", "2", "1"]
    assert (rows[5]["sentence_id"], rows[5]["word_id"]) == ("2", "1")
    assert "three tags ahead" in result.err


def test_a_cycle_stops_training(run, tmp_path):
    text = "1\ta\t_\tX\tX\t_\t2\tdep\t_\t_\n2\tb\t_\tX\tX\t_\t1\tdep\t_\t_\n"
    result = run("dep", "train", "-", "-o", tmp_path / "model", stdin=text)
    assert (result.code, result.err.count("\n")) == (
        1,
        1,
    ) and 'line 1: the sentence "a b" has a cycle' in result.err
    assert not (tmp_path / "model").exists()


def test_a_damaged_model_gives_a_parse_or_a_clear_error(model, tmp_path):
    header, arrays = archive.unpack(model.read_bytes(), KIND, VERSION, model)
    memory = arrays["memory"]
    junk = (None, 7, "x", [], [[1, 2]], ["a"], header["symbols"][::-1])
    headers = [
        header | {key: value} for key in ("features", "tags", "symbols", "tag_pairs") for value in junk
    ]
    wrong = (memory[:0], memory[:, 1:], -memory, memory * 99, memory[0], memory / 2, np.zeros(3, np.float32))
    damaged = [(h, arrays) for h in headers] + [(header, arrays | {key: a}) for key in arrays for a in wrong]
    loaded = 0
    for content in damaged:
        (tmp_path / "model").write_bytes(archive.pack(KIND, VERSION, *content))
        with suppress(PltagError):
            Parser.load(tmp_path / "model").parse(from_text("The dog fell."))
            loaded += 1
    assert loaded == 1  # the reversed symbols, which make a useless but harmless model


def test_accuracy_on_talbanken(data):
    train, test = (
        read_sentences(data / f"dependencies/talbanken/sv-ud-{part}.conll") for part in ("train", "test")
    )
    parser = Parser.train(train)
    assert evaluate(test, [parser.parse(sentence) for sentence in test]).scores()["UAS"] >= 78
