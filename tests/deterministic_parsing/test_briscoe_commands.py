import contextlib
import json
import random

import pytest

from deterministic_parsing.briscoe import LexicatParser, LR1Parser
from pltag.errors import PltagError

COMMANDS = ["lr1", "lexicat"]
OPTION = {"lr1": "--grammar", "lexicat": "--lexicon"}
FILES = {
    "lr1": "S -> NP 'sleeps'  # a comment\nNP -> N\n  | Det N\nZoë, dog : N\nthe\tDet\n",
    "lexicat": "%start Top\nZoë : NP\nsleeps\tTop\\NP, (Top | NP)  # a comment\n",
}


def test_lr1_shows_the_tie_and_both_outcomes(run):
    out = run("lr1", "Who do you want to succeed?").out
    assert "NPwh Aux NP want to V " in out and "Outcome 2 of 2" in out
    assert 'First indeterminacy: after word 6 "succeed", at the end of the sentence' in out
    assert out.count("Tree: ") == 2


def test_lexicat_shows_the_window_and_the_attachment(run):
    out = run("lexicat", "Who do you want to succeed?").out
    assert "cell 3" in out and 'First indeterminacy: after word 4 "want", before "to"' in out
    assert '"Who" is an argument of "succeed"' in out


def test_conflicts_and_table_agree(run):
    conflicts = json.loads(run("lr1", "-g", "paper", "--conflicts", "--json").out)
    assert conflicts[0]["stack"] == "NPwh Aux NP want to V"
    cells = [tuple(line.split("\t")[:2]) for line in run("lr1", "-g", "paper", "--table").out.splitlines()]
    clashes = {cell for cell in cells if cells.count(cell) > 1}
    assert clashes == {(str(state), c["lookahead"]) for c in conflicts for state in c["states"]}
    assert "unresolved: 2" in run("lr1", "-g", "paper", "--conflicts").out


@pytest.mark.parametrize("command", COMMANDS)
def test_an_unknown_word_costs_only_its_sentence(run, command, tmp_path):
    text = "Who do you love?\n\nWho do you like?\n"
    result = run(command, "--by", "word", "-o", tmp_path / "out.tsv", stdin=text)
    assert result.code == 1 and 'standard input, line 1: unknown word "love"' in result.err
    assert (tmp_path / "out.tsv").read_text().splitlines()[-1] == "2\t4\tlike\t1\t1\tnone\t0\tparsed"
    bad, good = json.loads(run(command, "--json", stdin=text).out)
    assert "love" in bad["error"] and good["verdict"] == "parsed"


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "no sentences"),
        (["?"], "no words"),
        (["gone.txt"], "cannot read"),
        (["Bill " * 201], "200 words"),
    ],
)
def test_bad_sentences(run, command, arguments, message):
    result = run(command, *arguments)
    assert (result.code, result.out) == (1, "") and message in result.err


@pytest.mark.parametrize("parser", [LR1Parser, LexicatParser])
def test_case_quotes_and_punctuation_do_not_matter(parser):
    parse = parser().parse("“SUE wouldn’t give the man who was reading,the book.”")
    assert (len(parse.words), parse.words[0], parse.boundaries) == (10, "SUE", (8,))


@pytest.mark.parametrize("command", COMMANDS)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_own_files_as_windows_saves_them(run, command, encoding, tmp_path):
    (tmp_path / "own").write_bytes(FILES[command].replace("\n", "\r\n").encode(encoding))
    assert "Verdict: parsed" in run(command, OPTION[command], tmp_path / "own", "Zoë sleeps.").out


def test_listed_punctuation_is_a_word(tmp_path):
    (tmp_path / "g").write_text("S -> NP ',' '(' NP ')'\nNP -> 'Mr.' NP\nLee : NP")
    assert LR1Parser(tmp_path / "g").parse("Lee, (Mr. Lee).").best.tree == (
        "(S (NP Lee) , -LRB- (NP Mr. (NP Lee)) -RRB-)"
    )


@pytest.mark.parametrize(
    ("command", "text", "message"),
    [
        ("lr1", "", "no rules"),
        ("lr1", "S -> 'a'\nS NP VP", 'line 2: expected a rule like "S -> NP VP"'),
        ("lr1", "S -> 'a' VPP\nVP -> 'b'", "line 1: VPP has no rule and no word"),
        ("lr1", "S -> N\na : N\nb : Noun", "line 3: no rule uses Noun"),
        ("lr1", "S -> 'a' | A\nA -> A 'a'", "line 2: no string of words can be derived from A"),
        ("lr1", "S -> 'a' |", "line 1: a rule for S has no daughters"),
        ("lr1", "S T -> 'a'", "one non-terminal"),
        ("lr1", "S -> 'a b'", "exactly one word"),
        ("lr1", "S -> a B -> b", "two arrows"),
        ("lr1", "S -> a [0.5]", "probability"),
        ("lr1", "S -> a\nS -> a $ a", "line 2: $"),
        ("lr1", "S -> a\n%start T", "line 2: the start symbol T has no rule"),
        ("lexicat", "# nothing", "no entries"),
        ("lexicat", "a : S\nb S", "line 2: expected an entry"),
        ("lexicat", "a :", 'line 1: "a" has no category'),
        ("lexicat", "New York : S", "not one word"),
        ("lexicat", "a : S/(S/NP", '"S/(S/NP": expected a closing parenthesis'),
        ("lexicat", "a : S//NP", "expected a name"),
        ("lexicat", "a : S NP", "a comma before the next category"),
        ("lexicat", "a : " + "(" * 5000, "more than 30"),
        ("lexicat", "a : NP", "no word yields S"),
        ("lexicat", "%goal S", "unknown setting"),
    ],
)
def test_broken_files_are_named(run, command, text, message, tmp_path):
    (tmp_path / "own").write_text(text)
    result = run(command, OPTION[command], tmp_path / "own", "a")
    assert result.code == 1 and message in result.err and str(tmp_path / "own") in result.err


@pytest.mark.parametrize(("command", "parser"), [("lr1", LR1Parser), ("lexicat", LexicatParser)])
def test_fuzzed_files_give_a_result_or_a_message(command, parser, tmp_path):
    rng = random.Random(6)
    pieces = [*"SN$|:,'\"()/\\#%ε \t\n\n", "->", "NP", "%start", "%islands", "0)", "Zoë"]
    parsed = 0
    for _ in range(1500):
        text = FILES[command]
        for _ in range(rng.randint(1, 3)):
            at = rng.randrange(len(text) + 1)
            text = text[:at] + rng.choice(pieces) + text[at + rng.choice([0, 1, 5]) :]
        (tmp_path / "own").write_text(text, encoding="utf-8")
        with contextlib.suppress(PltagError):
            parsed += bool(parser(tmp_path / "own").parse(f"Zoë{rng.choice(pieces)} sleeps").by_word())
    assert parsed > 20


@pytest.mark.parametrize(("parser", "limit"), [(LR1Parser, "MAX_ITEMS"), (LexicatParser, "MAX_PAIRS")])
def test_no_garden_path_is_claimed_when_the_chart_gives_up(parser, limit, monkeypatch):
    monkeypatch.setattr(f"deterministic_parsing.briscoe.charts.{limit}", 5)
    parse = parser().parse("Sue wouldn't give the man who was reading the book")
    assert (parse.verdict, parse.derivable) == ("failed", None)
