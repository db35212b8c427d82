"""Stimuli as researchers keep them give the values of the text that their readers saw, or a warning."""

import io
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

import linking
from linking.scoring.unknown import UnknownWords
from linking.theory.difficulty import COLUMNS, Scored
from pltag.tokens import MAX_TOKENS

ROOT = Path(__file__).parents[2]
CASES = ROOT / "tests" / "cases" / "stimuli"
VALUES = list(COLUMNS)


@pytest.fixture
def score(run):
    def call(*arguments, **options):
        result = run("score", *arguments, **options)
        assert result.code == 0, result.err
        return pd.read_csv(io.StringIO(result.out), sep="\t"), result.err

    return call


def assert_scored_as(table, *sentences):
    expected = linking.score(sentences, split=False)
    assert list(table.word) == list(expected.word)
    np.testing.assert_allclose(table[VALUES], expected[VALUES], atol=1e-3)


def test_identical_words_after_a_boundary_do_not_differ(score):
    table, err = score(CASES / "two_sentences.csv", "--contrast", "condition=a,b")
    np.testing.assert_allclose(table.difference[table.region > 1], [0] * 4, atol=1e-3)
    assert err.count("starts afresh") == 1


def test_a_boundary_keeps_the_rows_and_the_earlier_values(score):
    table, split, whole = (
        score(CASES / "two_sentences.csv", *flags)[0] for flags in ([], ["--split"], ["--no-split"])
    )
    keys = ["sentence_id", "word_id", "word", "region", "item"]
    assert table[keys].equals(whole[keys]) and split.sentence_id.max() == 2 * table.sentence_id.max()
    assert_scored_as(table[:6], "The ferry was late.", "Nobody complained.")
    np.testing.assert_allclose(table[VALUES], split[VALUES], atol=1e-3)
    first = table.region == 1
    np.testing.assert_allclose(table[VALUES][first], whole[VALUES][first], atol=1e-3)
    assert (table.surprisal - whole.surprisal)[table.region == 2].abs().min() > 0.01


@pytest.mark.parametrize(("others", "parsed"), [(60, ['"Why?" Ann asked.']), (1, ['"Why?"', "Ann asked."])])
def test_numbered_sentences_are_trusted_unless_many_hold_several(others, parsed):
    words = ['"Why?"', "Ann", "asked.", *["Yes."] * others]
    table = linking.score_table(pd.DataFrame({"sentence": [0, 0, *range(others + 1)], "word": words}))
    assert_scored_as(table[:3], *parsed)


def test_tokenized_lines_and_abbreviations_stay_whole(score):
    table, err = score("--tokenized", stdin="It fell . We left .")
    assert_scored_as(table, "It fell . We left .")
    assert err == score(stdin="Dr. Lee met Mr. J. Smith at 5 p.m. on Monday.")[1] == ""


@pytest.mark.parametrize("name", ["expectations", "analyses"])
def test_the_records_count_on_through_a_boundary(name):
    table, apart = (getattr(linking, name)(["It didn't fall. We left."], split=s) for s in (None, True))
    later = apart.sentence_id - 1
    for column, offset in {"sentence_id": -1, "word_id": 3, "token_id": 5, "timestamp": 5}.items():
        if column in apart:
            apart[column] += offset * later
    pd.testing.assert_frame_equal(table, apart)


def test_an_overlong_sentence_spares_the_others_of_its_line():
    table = linking.score(["It fell. A " + "dog " * MAX_TOKENS])
    assert list(table.skipped) == [False] * 2 + [True] * (MAX_TOKENS + 1)
    assert_scored_as(table[:2], "It fell.")


def test_stars_mark_regions(score):
    table, err = score(CASES / "star_regions.csv")
    assert_scored_as(table[:8], "The tailor has mended the coat by now.")
    assert list(table.region[:8]) == [1, 1, 2, 2, 3, 3, 4, 4] and "taking *" in err


def test_markup_is_left_out(score):
    table, err = score(CASES / "markup.csv")
    assert_scored_as(table, "The tailor mended the coat.", "Our cook burnt the soup & the rice.")
    assert "HTML" in err


def test_linger_items(score):
    table, _ = score(CASES / "linger_items")
    assert_scored_as(table, "The goat chewed a rope.", "The goats chewed a rope.")
    assert list(table.region[:5].fillna("")) == ["", "subj", "verb", "", ""]
    cells = table[["experiment", "item", "condition"]].drop_duplicates()
    assert cells.to_numpy().tolist() == [["toy", 1, "a"], ["toy", 1, "b"]]
    assert list(score(CASES / "linger_items", "--contrast", "condition")[0].region[:2]) == ["subj", "verb"]


@pytest.mark.parametrize(
    ("name", "warning"),
    [
        ("tab_table.txt", "--table"),
        ("context_column.csv", "'ContextSentence' is not read"),
        ("frame_and_target.csv", "--regions sentence,word"),
        ("german.txt", "unknown to the model"),
    ],
)
def test_a_doubtful_result_comes_with_its_remedy(score, name, warning):
    assert warning in score(CASES / name)[1]


def test_the_remedies_work(score):
    table, err = score(CASES / "frame_and_target.csv", "--regions", "sentence,word")
    assert_scored_as(table, "The goat chewed a rope", "Nina forgot to lock the gate")
    table, more = score(CASES / "tab_table.txt", "--table")
    assert_scored_as(table, "The goat chewed a rope.", "Nina locked the gate.")
    assert err == more == ""


@pytest.mark.parametrize(("about", "warns"), [({}, True), ({"unknown share": 0.4}, False)])
def test_unknown_words_are_judged_against_the_models_own_rate(caplog, about, warns):
    unknown = UnknownWords(SimpleNamespace(about=about))
    unknown.add(
        Scored(["word"] * 20, np.zeros((20, len(COLUMNS))), np.repeat([[True] * 2, [False] * 2], 10, 0))
    )
    unknown.judge()
    assert ("10 of 20 words" in caplog.text) == warns


def test_a_suite_reads_and_and_or_from_left_to_right():
    assert list(linking.run_suites(CASES / "suite_and_or.json").correct) == [0]


def test_a_suite_starts_afresh_too(tmp_path):
    text = (CASES / "suite_and_or.json").read_text()
    text = text.replace("(1;%a%) > 0 | (1;%a%) < 0 & (1;%b%) < 0", "(1;%a%) = (1;%b%)")
    text = text.replace("Dogs bark.", "It fell. Did we go?").replace("Dogs barks.", "Did we go? It fell.")
    (path := tmp_path / "suite.json").write_text(text)
    assert [linking.run_suites(path, split=split).correct[0] for split in (None, False)] == [1, 0]


def test_python_takes_an_encoding_and_keeps_its_notes_off_standard_error(tmp_path, capsys, caplog):
    caplog.set_level("INFO", "pltag")
    (path := tmp_path / "a.csv").write_text("item,sentence\n1,Dvořák fell. We left.", "cp1250")
    assert linking.score_table(path, encoding="cp1250").word[0] == "Dvořák"
    assert "starts afresh" in caplog.text and capsys.readouterr().err == ""
