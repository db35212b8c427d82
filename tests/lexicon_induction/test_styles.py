"""The Penn historical style, rules as data, and the faults of real treebanks. All trees are invented."""

import json
import os
from pathlib import Path

import numpy as np
import pytest

import linking
from lexicon_induction import evaluate, induce
from lexicon_induction.arguments import analyse
from lexicon_induction.connection import derive
from lexicon_induction.styles.reading import read_treebank
from lexicon_induction.styles.rules import HISTORICAL, Rules, shipped_heads, shipped_rules
from pltag import PltagError
from pltag.formalism import operations as op
from pltag.formalism.derivation import flatten, replay

CASES = Path(__file__).parents[1] / "cases" / "treebanks"
ICELANDIC = """
( (IP-MAT (NP-SBJ (N-N Hundur$-hundur) (D-N $inn-hinn)) (VBDI sá-sjá) (CODE {COM:dash})
   (NP-OB1 (NP (N-A kött-köttur)) (CP-REL (WNP-1 0) (C sem-sem) (IP-SUB (NP-SBJ *T*-1) (VBDI svaf-sofa))))
   (. .-.)) (ID TOY,.1))
( (META (NP (N-N Kafli-kafli))) (ID TOY,.2))
( (IP-MAT (NP-SBJ (NPR-N Anna-María-anna-maría)) (VBDI sá-sjá)
   (NP-OB1 (CONJ bæði-bæði) (NP (N-A hund-hundur)) (CONJP (CONJ og-og) (NP (N-A kött-köttur))))) (ID TOY,.3))
"""
JAPANESE = """
( (IP-MAT (PP (NP (N 犬)) (P が)) (NP-SBJ *が*) (PP (NP (N 猫)) (P を)) (NP-OB1 *を*)
   (VB 見) (AXD た) (PU 。)) (ID 1_toy;JP))
"""
OTHER_LABELS = "(SATZ (NG (ART Der) (NOM Hund)) (VERB sieht) (NG (ART die) (NOM Katze)))\n" * 3


def saved(folder, text, name="trees.psd"):
    (folder / name).write_text(text, "utf-8")
    return folder / name


def shape(node):
    """Without the case that a tag keeps."""
    category = node.category if node.category.startswith("-") else node.category.partition("-")[0]
    return category, node.word, [shape(child) for child in node.children]


def replaying(source, step=1):
    """For each tree with a word, whether its derivation gives it back."""
    bank, heads, rules = read_treebank(source), shipped_heads(HISTORICAL), shipped_rules(HISTORICAL)
    found = [False] * len(bank.skipped)
    for phrase in filter(None, (analyse(tree.root, heads, None, rules) for tree in bank.trees[::step])):
        try:
            *_, (tree,) = replay(derive(phrase, rules).steps)
        except PltagError:
            found.append(False)
        else:
            found.append(op.is_complete(tree) and list(map(shape, flatten(tree))) == [shape(phrase)])
    return found


def test_the_historical_style_is_recognised_and_named(run, tmp_path):
    result = run("induce", CASES / "historical.psd", "--language", "none", "--json", "-o", tmp_path / "m")
    assert [json.loads(result.out)[key] for key in ("style", "tokens")] == ["historical", 11]
    assert "Penn historical style" in result.err
    table = linking.score(["The miller slept."], tmp_path / "m")
    assert not table.unknown.any() and not table.recovered.any()


def test_markup_lemmas_and_joints_are_no_part_of_words(tmp_path):
    bank = read_treebank(saved(tmp_path, ICELANDIC))
    assert " ".join(bank.words()) == "Hundur inn sá kött sem svaf . Anna-María sá bæði hund og kött"
    assert bank.multiwords == [("Hundurinn", ["Hundur", "inn"])]
    assert replaying(saved(tmp_path, ICELANDIC + JAPANESE.replace("1_toy", "2"))) == [True] * 3


def test_historical_arguments_gaps_and_correlatives(tmp_path):
    model = induce(saved(tmp_path, ICELANDIC), language="none")
    assert model.entries("sá") == [("(IP[+mat] NP[+n]↓ (V~ (VBDI sá)) NP[+a]↓)", 2)]
    assert "IP/NP" in model.entries("sem")[0][0]
    assert " og)" in model.entries("bæði")[0][0]
    assert [token.text for token in model.parser().tokens("Hundurinn svaf.")] == "Hundur inn svaf .".split()


def test_a_final_verb_is_predicted_from_its_arguments(tmp_path):
    path = saved(tmp_path, JAPANESE * 3)
    model = induce(path, language="none")
    assert model.entries("見")[0][0].count("↓") == 2
    assert model.about["tokens with a prediction open"] == pytest.approx(2 / 7)
    assert evaluate(path, model).f1 == 100
    assert [token.text for token in model.parser().tokens("猫が 犬を見た。")] == list("猫が犬を見た。")


@pytest.mark.parametrize(
    ("trees", "text"),
    [(ICELANDIC, "Hundurinn sá bæði köttinn og fugl."), (JAPANESE, "猫が 新しい 犬を 見た。 を")],
    ids=["icelandic", "japanese"],
)
def test_no_look_ahead_finite_values_and_a_row_a_word(trees, text, tmp_path):
    model, words = induce(saved(tmp_path, trees * 3), language="none"), text.split()
    whole = linking.score([text], model)
    assert whole.word.tolist() == words and np.isfinite(whole.difficulty).all()
    for end in range(1, len(words)):
        start = linking.score([" ".join(words[:end])], model)
        assert start.difficulty.tolist() == pytest.approx(whole.difficulty[:end].tolist(), abs=1e-4)


@pytest.mark.parametrize("name", ["icepahc/{}", "keyaki/{}"])
def test_real_trees_come_back(name, data):
    part, step = ("train", 1) if "PLTAG_EXHAUSTIVE" in os.environ else ("test", 20)
    found = replaying(data / "treebanks" / name.format(part), step)
    print(f"{name.format(part)}: {sum(found):,} of {len(found):,} trees")
    assert sum(found) >= 0.99 * len(found) > 0


def test_unknown_labels_get_a_warning_that_rules_mend(run, tmp_path):
    command = "induce", saved(tmp_path, OTHER_LABELS), "--language", "none", "--json", "-o", tmp_path / "m"
    assert "--rules" in run(*command).err
    rules = saved(tmp_path, "# ours\nargument SATZ both all NG\n", "own.rules")
    heads = saved(tmp_path, "SATZ left VERB\nNG right NOM\n", "own.heads")
    result = run(*command, "--rules", rules, "--head-rules", heads)
    assert "--rules" not in result.err and json.loads(result.out)["arguments"] == 6


@pytest.mark.parametrize(
    "line", ["argument S up all NP", "argument S left all NP if sunny", "gap SBAR", "verbs VB", "nouns"]
)
def test_a_bad_rule_is_named_with_its_line(line, tmp_path):
    with pytest.raises(PltagError, match=r"own\.rules, line 2"):
        Rules(saved(tmp_path, f"nouns NN\n{line}\n", "own.rules"))


def test_ontonotes_names_its_files_in_its_own_way():
    model = induce(CASES / "ontonotes", propbank=CASES / "ontonotes", language="none")
    assert model.about["propositions"] == 1


def test_one_tree_makes_a_model_that_scores():
    table = linking.score(
        ["Rain is wet", "Snow is very cold."], induce(CASES / "one_tree.mrg", language="none")
    )
    assert len(table) == 7 and np.isfinite(table.difficulty).all()
