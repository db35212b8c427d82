import io
import json
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy import stats

import linking
from linking.scoring import writers
from linking.theory.difficulty import COLUMNS
from pltag.errors import PltagError
from pltag.tokens import MAX_TOKENS

STIMULI = Path(__file__).parents[2] / "examples" / "stimuli.csv"
AWKWARD = 'She said "NA" , NA null #1 it\'s =1+1 "café 007 TRUE'
LONG = "dog " * (MAX_TOKENS + 1)
VALUES = list(COLUMNS)


def frame(text, sep="\t"):
    table = pd.read_csv(
        io.StringIO(text), sep=sep, keep_default_na=False, na_values="NA", dtype={"word": str}
    )
    return table.fillna({"word": "NA"})


def test_a_row_per_displayed_word_as_in_python(run):
    result = run("score", stdin=f"The dog\u00a0 barked.\r\n\r\n{AWKWARD}\r\n".encode("utf-16"))
    table, expected = frame(result.out), linking.score(["The dog barked.", " ", AWKWARD])
    assert (result.code, result.err) == (0, "")
    assert list(table) == ["sentence_id", "word_id", "word", *COLUMNS, "unknown", "recovered", "skipped"]
    assert list(table.word) == ["The", "dog", "barked.", *AWKWARD.split()]
    assert list(table.sentence_id) == [1] * 3 + [2] * 12
    assert list(table.word_id) == [1, 2, 3, *range(1, 13)]
    np.testing.assert_allclose(
        table.drop(columns="word"), expected.drop(columns="word").astype(float), atol=1e-6
    )


def test_r_reads_the_table_back_unharmed(run, tmp_path):
    if not shutil.which("Rscript"):
        pytest.skip("needs R")
    run("score", "-o", tmp_path / "scores.tsv", stdin=f"{AWKWARD}\n{LONG}")
    script = """d <- read.delim("scores.tsv", colClasses = c(word = "character"), encoding = "UTF-8")
                d$word[is.na(d$word)] <- "NA" 
                cat(anyNA(d$word), is.numeric(d$surprisal), sum(is.na(d$surprisal)), "")
                writeLines(d$word[1:12], sep = " ", useBytes = TRUE)"""
    out = subprocess.run(
        ["Rscript", "-"], input=script, cwd=tmp_path, capture_output=True, encoding="utf-8"
    ).stdout
    assert out.split() == ["FALSE", "TRUE", str(MAX_TOKENS + 1), *AWKWARD.split()]


def test_an_overlong_sentence_costs_only_itself(run):
    result = run("score", stdin=f"It fell.\n\n{LONG}\nIt rose.\n")
    table = frame(result.out)
    assert result.code == 1 and "standard input, line 3" in result.err
    assert list(table.skipped) == list(table.surprisal.isna()) == list(table.sentence_id == 2)
    assert len(table) == MAX_TOKENS + 5


def test_formats_hold_the_same_values(run, tmp_path, monkeypatch):
    table = frame(run("score", stdin=AWKWARD).out)
    assert frame(run("score", "--format", "csv", stdin=AWKWARD).out, ",").equals(table)
    lines = run("score", "--format", "jsonl", stdin=AWKWARD).out.splitlines()
    pd.testing.assert_frame_equal(pd.DataFrame(map(json.loads, lines)), table)
    zoo = run("score", "--format", "lm-zoo", stdin=AWKWARD).out
    assert zoo.startswith("sentence_id\ttoken_id\ttoken\tsurprisal\n")
    assert frame(zoo).surprisal.equals(table.surprisal)
    monkeypatch.setattr(writers, "SHEET_ROWS", 8)
    run("score", "-o", tmp_path / "a.xlsx", stdin=AWKWARD)
    rows = [
        row for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet.iter_rows(min_row=2)
    ]
    assert [(row[2].value, row[2].data_type) for row in rows] == [(word, "s") for word in AWKWARD.split()]
    assert [row[3].value for row in rows] == pytest.approx(list(table.difficulty))


def test_regions_sum_costs_and_keep_the_last_state(run):
    words = linking.score(["The old dog barked."])
    table = frame(run("score", "--by", "region", stdin="The old dog | | barked.").out)
    assert list(table.words) == [3, 0, 1] and table.loc[1, VALUES].isna().all()
    assert table.surprisal[0] == pytest.approx(words.surprisal[:3].sum(), abs=1e-5)
    assert table.entropy[0] == pytest.approx(words.entropy[2], abs=1e-5)
    whole = frame(run("score", "--by", "sentence", stdin="The old dog barked.").out)
    assert list(whole.difficulty) == pytest.approx([words.difficulty.sum()], abs=1e-5)


def test_word_rows_come_back_one_for_one_with_their_cells():
    given = pd.DataFrame({"word": ["The dog", None, "fell", ".", "It", "rose"], "surprisal": list("abcdef")})
    table, plain = linking.score_table(given), linking.score(["The dog fell .", "It rose"])
    assert list(table.input_surprisal) == list("abcdef")
    assert list(table.sentence_id) == [1, 1, 1, 1, 2, 2]
    np.testing.assert_allclose(table.surprisal, [plain.surprisal[:2].sum(), np.nan, *plain.surprisal[2:]])


def test_a_contrast_is_the_paired_t_interval(run, tmp_path):
    result = run("score", STIMULI, "--contrast", "condition=no_comma,comma", "--plot", tmp_path / "a.svg")
    row = frame(result.out).query("measure == 'surprisal' and region == 4").squeeze()
    verbs = linking.score_table(STIMULI, by="region").query("region == '4'")
    a, b = (verbs.surprisal[verbs.condition == name].to_numpy() for name in ("no_comma", "comma"))
    expected = [a.mean(), (a - b).mean(), *stats.ttest_rel(a, b).confidence_interval(), 8]
    assert list(row[["mean_a", "difference", "lower", "upper", "items"]]) == pytest.approx(expected, abs=1e-5)
    assert ">no_comma<" in (tmp_path / "a.svg").read_text()


def test_a_contrast_averages_repeats_and_pairs_only_whole_items():
    rows = [(1, "a", 1), (1, "a", 3), (1, "b", 1), (2, "a", 7), (2, "b", 4), (3, "a", 99), (3, "b", np.nan)]
    table = pd.DataFrame(rows, columns=["item", "condition", "memory"]).assign(region="verb")
    found = linking.contrast(table, "a", "b", measures=["memory"]).squeeze()
    assert list(found[["mean_a", "mean_b", "difference", "items"]]) == [4.5, 2.5, 2, 2]


@pytest.mark.parametrize("name", ["expectations", "analyses"])
def test_the_record_is_a_table(run, tmp_path, name):
    text = "The dog barked.\nIt fell."
    printed, expected = run("score", f"--{name}", "-", stdin=text).out, getattr(linking, name)(text)
    assert frame(printed).shape == expected.shape and set(expected.sentence_id) == {1, 2}
    assert "difficulty" in run("score", f"--{name}", tmp_path / "a.tsv", stdin=text).out
    assert (tmp_path / "a.tsv").read_text() == printed


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "no sentences"),
        (["absent.txt"], "absent.txt: cannot read it"),
        (["a.csv", "-o", "a.csv"], "also an input"),
        (["a.csv", "-o", "absent/b.tsv"], "cannot write it"),
        (["a.csv", "--format", "xlsx"], "needs a file"),
        (["a.csv", "--by", "clause"], "choose from"),
        (["a.csv", "--contrast", "condition=comma,dash", "-o", "b.tsv"], "no condition 'dash'"),
        (["a.csv", "--contrast", "condition", "--plot", "a.bmp"], "must end in"),
        (["a.csv", "--expectations", "-", "--analyses", "-"], "same place"),
    ],
)
def test_bad_input_gets_a_message_and_no_output(run, tmp_path, monkeypatch, arguments, message):
    monkeypatch.chdir(tmp_path)
    shutil.copy(STIMULI, "a.csv")
    result = run("score", *arguments)
    assert (result.code, result.out) == (1, "") and message in result.err
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]


def test_python_input_is_checked():
    assert linking.score([]).empty
    with pytest.raises(PltagError, match="sentence 2 is nan"):
        linking.score(["It fell.", np.nan])


def test_plain_text_loads_no_heavy_library():
    script = """import atexit, sys
from pltag_cli.main import main
atexit.register(lambda: print({"pandas", "nltk", "matplotlib", "joblib", "openpyxl"} & set(sys.modules)))
main(["score"])"""
    lines = subprocess.check_output([sys.executable, "-c", script], input="It fell.", text=True).splitlines()
    assert len(lines) == 4 and lines[-1] == "set()"


def test_rounding_errors_make_no_effect():
    values = [value for item in range(8) for value in (9 + item + 1e-6, 9 + item)]
    table = pd.DataFrame({"item": sorted([*range(8)] * 2), "condition": ["a", "b"] * 8, "region": 1})
    found = linking.contrast(table.assign(memory=values), "a", "b", measures=["memory"]).squeeze()
    assert (found.difference, found.lower, found.upper) == (0, 0, 0)
