"""CoNLL-U in, and dependencies out."""

import json
import os
import random
import unicodedata

import pytest

import pltag
from deterministic_parsing.dependency import read_sentences, violations
from lexicon_induction import evaluate, induce
from lexicon_induction.arguments import analyse
from lexicon_induction.connection import derive
from lexicon_induction.dependencies.phrases import projective_heads, relation_of
from lexicon_induction.styles.reading import read_treebank
from lexicon_induction.styles.rules import DEPENDENCIES, shipped_heads, shipped_rules
from lexicon_induction.treebank import from_text
from pltag import PltagError
from pltag.dependencies import dependencies
from tests.support.conllu import conllu
from tests.support.samples import SPANISH, mutated, small_model, spanish_model

DOG = "Dogs/NOUN/2/nsubj chase/VERB/0/root cats/NOUN/2/{} today/NOUN/2/nmod:tmod"
CROSSING = "A/DET/2/det talk/NOUN/3/nsubj began/VERB/0/root on/ADP/5/case cats/NOUN/2/nmod"


def saved(folder, text, name="trees.conllu"):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def replaying(source, step=1):
    """For each tree, whether the five operations give back its lifted arcs and their relations."""
    bank, heads, rules = read_treebank(source), shipped_heads(DEPENDENCIES), shipped_rules(DEPENDENCIES)
    found = [False] * len(bank.skipped)
    for tree, sentence in list(zip(bank.trees, bank.sentences, strict=True))[::step]:
        steps = derive(analyse(tree.root, heads, None, rules), rules).steps
        arcs = [(arc.head, arc.relation) for arc in dependencies(steps, relations=True, finished=True)]
        pairs = zip(sentence.tokens, projective_heads(sentence), strict=True)
        found.append(arcs == [(head, relation_of(token, head)) for token, head in pairs])
    return found


def test_random_trees_come_back(tmp_path):
    rng, lines = random.Random(0), []
    relations = "nsubj obj dobj ccomp nsubj:pass nmod acl:relcl case det cop conj punct obl:über-all".split()
    for _ in range(150):
        order = rng.sample(range(1, (size := rng.randint(1, 9)) + 1), size)
        heads = {word: rng.choice(order[:place] or [0]) for place, word in enumerate(order)}
        tags = rng.choices(["NOUN", "VERB", "ADP", "ADJ", "PUNCT"], k=size)
        words = (f"w{i}/{tag}/{heads[i]}/{rng.choice(relations)}" for i, tag in enumerate(tags, 1))
        lines.append(" ".join(words))
    assert replaying(saved(tmp_path, conllu("\n".join(lines)))) == [True] * 150


@pytest.mark.parametrize("name", ["talbanken/sv-ud-{}.conll", "ewt/en_ewt-ud-{}.conllu"])
def test_real_trees_come_back(name, data):
    part, step = ("train", 1) if "PLTAG_EXHAUSTIVE" in os.environ else ("dev", 25)
    found = replaying(data / "dependencies" / name.format(part), step)
    print(f"{name.format(part)}: {sum(found):,} of {len(found):,} trees")
    assert sum(found) >= 0.99 * len(found) > 0


@pytest.mark.parametrize("name", ["obj", "dobj"])
def test_core_relations_are_sites_and_the_rest_adjoin(name, tmp_path):
    model = induce(saved(tmp_path, conllu(DOG.format(name))), language="none")
    assert model.entries("chase") == [(f"(S[+root] NP[+nsubj]↓ (V~ (VERB chase)) NP[+{name}]↓)", 1)]
    assert "S*" in model.entries("today")[0][0]


def test_crossing_arcs_are_lifted_and_counted_but_scored_as_they_stand(tmp_path):
    path = saved(tmp_path, conllu(CROSSING + " ./PUNCT/3/punct") * 3)
    model = induce(path, language="none")
    assert model.about["arcs lifted"] == 3
    assert evaluate(path, model)._asdict() == {
        "sentences": 3, "words": 15, "uas": 80, "las": 80, "tagging": 100, "coverage": 100,
    }  # fmt: skip


def test_a_wrong_relation_costs_only_the_labelled_score(run, tmp_path):
    induce(saved(tmp_path, conllu(DOG.format("obj")) * 3), language="none").save(tmp_path / "m")
    other = saved(tmp_path, conllu(DOG.format("iobj")))
    scores = json.loads(run("evaluate", other, "-m", tmp_path / "m", "--json").out)
    assert (scores["uas"], scores["las"]) == (100, 75)


@pytest.mark.parametrize(
    ("bad", "reason"),
    [
        ("a/X/2/dep b/X/1/dep", "cycle"),
        ("a/X/0/root b/X/7/dep", "is 7"),
        ("a/X/_/_", "no head"),
        ("_/NOUN/2/nsubj _/VERB/0/root", "has no words"),
    ],
)
def test_a_bad_sentence_costs_only_itself(bad, reason, run, tmp_path):
    path = saved(tmp_path, conllu(f"{DOG.format('obj')}\n{bad}\n{CROSSING}"))
    result = run("induce", path, "--language", "none", "--json", "-o", tmp_path / "m")
    assert [json.loads(result.out)[key] for key in ("trees", "trees skipped")] == [2, 1]
    assert "trees.conllu, line 6" in result.err and reason in result.err


def test_a_slip_in_a_tag_is_named_but_another_tag_set_is_not(tmp_path, caplog):
    text = conllu(DOG.format("obj"))
    read_treebank(saved(tmp_path, text.replace("NOUN", "NN") * 4))
    assert "universal" not in caplog.text
    read_treebank(saved(tmp_path, text * 3 + text.replace("VERB", "Verb")))
    assert "line 16" in caplog.text and "'Verb', which is not a universal" in caplog.text


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: unicodedata.normalize("NFD", text).encode(),
        lambda text: text.replace("\t", "  ").rstrip().encode(),
        lambda text: text.replace("\n\n", "\n\t\t\n\n").encode(),
    ],
)
def test_files_as_people_save_them(save, tmp_path):
    (tmp_path / "trees.txt").write_bytes(save(SPANISH.read_text("utf-8")))
    assert induce(tmp_path / "trees.txt", language="none").fingerprint == spanish_model().fingerprint


def test_damaged_files_give_trees_or_a_clear_error(tmp_path):
    rng, text, read = random.Random(1), SPANISH.read_text("utf-8")[:1500], 0
    for _ in range(150):
        path = saved(tmp_path, mutated(rng, text, ["\t", "\n", "0", "9", "-", ".", "_", "(", " ", "#"]))
        try:
            read += sum(replaying(path))
        except PltagError as error:
            assert "trees.conllu" in str(error)
    assert read > 300


def test_tags_and_words_with_brackets_hyphens_and_spaces(tmp_path):
    text = conllu("(/-LRB-/2/punct N/CARD/0/root )/$(/2/punct").replace("\tN\t", "\t10 000\t")
    model = induce(path := saved(tmp_path, text * 3), language="none")
    assert evaluate(path, model)[2:] == (100, 100, 100, 100)
    (parse,) = model.parser().parse("(10000)")
    assert len(from_text(parse.penn()).words()) == 3 and all(arc.tag for arc in parse.dependencies)


def test_a_release_folder_is_read_without_its_plain_text(tmp_path):
    saved(tmp_path, conllu(CROSSING))
    saved(tmp_path, "A talk began on cats (as usual).\n", "trees.txt")
    assert list(read_treebank(tmp_path).sizes) == [str(tmp_path / "trees.conllu")]
    saved(tmp_path, "(S (NP (NN Rain)) (VP (VBZ falls)))", "more.mrg")
    with pytest.raises(PltagError, match="give one style"):
        read_treebank(tmp_path)


def test_what_is_printed_reads_back_as_the_text_and_one_tree(run, tmp_path):
    spanish_model().save(tmp_path / "m")
    lines = ["La hija del vecino quiere mirarlo.", "¿(Del) gato, al? el el", "el"]
    for model in (["-m", tmp_path / "m"], ["-m", "paper"], []):
        printed = run("parse", "--format", "conllu", *model, stdin="\n".join(lines)).out
        sentences = list(read_sentences(saved(tmp_path, printed)))
        assert [" ".join(word for word, _ in s.displayed_words()) for s in sentences] == lines
        assert all(s.heads().count(0) == 1 and not violations(len(s.tokens), s.arcs()) for s in sentences)


def test_rows_have_the_treebanks_tags_and_relations(run, tmp_path):
    spanish_model().save(tmp_path / "m")
    line = "El gato del vecino que canta duerme."
    printed = run("parse", "--format", "conllu", "-m", tmp_path / "m", stdin=line).out
    rows = [row.split("\t") for row in printed.splitlines() if "\t" in row]
    assert [row[0] for row in rows] == "1 2 3-4 3 4 5 6 7 8 9".split()
    assert [row[7] for row in rows] == "det nsubj _ case det nmod nsubj acl:relcl root punct".split()
    assert [rows[i][3] for i in (0, 1, 3)] == ["DET", "NOUN", "ADP"]


@pytest.mark.parametrize(
    ("sentence", "heads"),
    [
        ("the horse seldom fell", [2, 4, 4, 0]),
        ("Peter read either a book or a poem", [2, 0, 5, 5, 2, 5, 8, 5]),
    ],
)
def test_heads_in_the_papers_grammar(sentence, heads):
    (parse,) = pltag.load("paper").parser().parse(sentence)
    assert [(arc.head, arc.relation) for arc in parse.dependencies] == [(head, None) for head in heads]


def test_a_possessor_depends_on_its_noun(tmp_path):
    text = "(S (NP-SBJ (NP (DT The) (NN baker) (POS 's)) (NN dog)) (VP (VBD ran)))\n" * 3
    (parse,) = induce(saved(tmp_path, text, "t.mrg"), language="none").parser().parse("The baker's dog ran")
    assert [arc.head for arc in parse.dependencies] == [2, 4, 2, 5, 0]


def test_a_predicted_head_is_marked_until_its_word_comes():
    *_, subject, verb, _ = spanish_model().parser().steps("El gato que la niña busca duerme")
    pronoun, noun = subject.dependencies[2], subject.dependencies[4]
    assert (pronoun.relation, noun.relation) == ("obj", "nsubj")
    assert pronoun.predicted and pronoun.head is None and pronoun.awaited == noun.awaited == "S 1"
    assert [(arc.head, arc.predicted) for arc in verb.dependencies[2:]] == [
        (6, False), (5, False), (6, False), (2, False),
    ]  # fmt: skip


def test_every_step_has_an_arc_for_each_token_so_far():
    rng = random.Random(2)
    for model in small_model(), spanish_model(), pltag.load("paper"):
        for _ in range(10):
            words = rng.choices(model._lexicon.words, k=6)
            for step in model.parser().steps(words):
                arcs = step.dependencies
                assert [arc.word for arc in arcs] == words[: step.position]
                assert all(arc.predicted or arc.position != arc.head <= step.position for arc in arcs)
