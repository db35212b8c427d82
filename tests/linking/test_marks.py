"""Marks, markup, Linger's items, and the warnings about what is read."""

import gzip
from contextlib import suppress
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from linking.stimuli.reader import read_stimuli
from linking.stimuli.stimulus import Layout
from linking.text.markup import as_shown
from pltag.errors import PltagError

EXAMPLES = Path(__file__).parents[2] / "examples"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    """The text of each part of each stimulus."""
    folder = tmp_path_factory.mktemp("marks")

    def call(text, name="a.csv", **layout):
        (folder / name).write_text(text, encoding="utf-8")
        items = read_stimuli(folder / name, Layout(**layout)).items
        return [[" ".join(part.words) for part in item.parts] for item in items]

    return call


@pytest.mark.parametrize("header", ["item,sentence\n1,", "item,text\n1,", "nr,Satz\n1,", "sentence\n"])
@pytest.mark.parametrize(
    "cell",
    [
        "The nurse|ate 3/4|and/or more.",
        "The nurse*ate 3/4*and/or more.",
        "The nurse ^ate 3/4 ^and/or more.",
        "The nurse / ate 3/4 / and/or more.",
        "The nurse/ ate 3/4/ and/or more.",
        "The_nurse ate_3/4 and/or_more.",
        "The_nurse*ate_3/4*and/or_more.",
        "<p>The&nbsp;nurse | <b>ate</b> 3/4 | and/or<br/>more.</p>",
    ],
)
def test_marks_in_a_table(read, caplog, header, cell):
    assert read(header + cell) == [["The nurse", "ate 3/4", "and/or more."]]
    assert "WARNING" not in caplog.text


@pytest.mark.parametrize(
    ("text", "layout"),
    [
        ("item,r1,r2\n1,The_nurse,<i>left</i>.", {}),
        ("item,region,text\n1,a,The_nurse\n1,b,<i>left</i>.", {}),
        ("at,sentence\n2,The_nurse * left.", {"align": "at"}),
        ("The_nurse left.", {"name": "a.txt", "space_mark": "_"}),
        ("The nurse/<b>left</b>.", {"name": "a.txt", "mark": "/", "html": True}),
        ("# toy 1 a\nThe_nurse@np\nleft@verb.\n? Did she? Y\n! Who? {she} {he}", {"name": "items"}),
        ("## Fillers\n# filler 1\nThe_nurse@NP.1 left.\n?Did she? Y\n!q2 Who? {she}", {"name": "items"}),
        ("# toy one a\nThe nurse | left.\n? Did she? Y", {"name": "items"}),
    ],
)
def test_marks_in_other_layouts(read, caplog, text, layout):
    assert read(text, **layout) == [["The nurse", "left."]]
    assert "WARNING" not in caplog.text


def test_commas_as_ibex_writes_them_in_a_compressed_table(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(b"item,sentence\n1,Well%2C 5% left."))
    (item,) = read_stimuli(tmp_path / "a.csv.gz", Layout()).items
    assert item.sentences == [["Well,", "5%", "left."]]


def test_verbatim_guesses_nothing(read, caplog):
    assert read("item,sentence\n1,A*b <i>c_d</i>", verbatim=True) == [["A*b <i>c_d</i>"]]
    assert not caplog.text


@pytest.mark.parametrize("text", ["a < b > c", "AT&T; R&D &copy", "I <pause> left", "<a nice day>"])
def test_what_only_looks_like_markup_stays(text):
    assert as_shown(text) == text


@pytest.mark.parametrize(
    ("name", "text", "warning"),
    [
        ("a.csv", "n,sentence\n1,It fell.\n2,We left.\n3,The dog*ran.", "line 4: * is scored as text"),
        ("a.csv", "n,sentence\n1,The dog/ran off/again.", "--region-mark '/'"),
        ("a.txt", "The dog ^ran.", "--region-mark '^'"),
        ("a.txt", "The_dog ran.", "--space-mark _"),
        ("a.txt", "The <b>dog</b> ran.", "--html"),
        ("a.txt", "item,sentence\n1,It fell.", "--table"),
        ("a.txt", "1. It fell.\n2. We left.", "numbers are scored"),
        ("a.txt", "The\ndog\nran\noff.", "--split"),
        ("a.txt", "# Block 1 items\nIt fell.\nWe left.\nIt rose.", "line 1: this is scored too"),
        ("a.csv", "item,context,target\n1,The old ferry sank.,We all went home.", "'context' is not read"),
        ("a.csv", "item,frame,word\n1,The goat ate a,rope\n2,We shut the,gate", "--regions frame,word"),
        ("a.csv", "item,sentence,target\n1,The goat ate a ___.,rope", "remove the blank"),
        ("a.csv", "item,sentence,high\n1,The goat ate a,rope\n2,We shut the,gate", "--regions sentence,high"),
        ("a.csv", "item,Sentence Text,word\n1,We shut the XXX today.,gate", "--regions 'Sentence Text,word'"),
        ("a.csv", "n,sentence\n1,It/fell.\n2,We/left.\n3,It/rose.", "line 4: / is scored as text"),
        ("a.csv", "n,sentence\n1,The dog # ran # off.", "--region-mark '#'"),
        ("a.csv", "n,sentence\n1,The~dog ran~off.", "--space-mark '~'"),
        ("a.csv", "n,sentence\n1,We go.\n2,*We goes.", "line 3: the sign before the sentence"),
        ("a.csv", "n,sentence\n1,The dog {ran/sat} there.", "brackets"),
        ("a.csv", "n,sentence\n1,[The dog] [ran] off.", "brackets"),
        ("a.csv", "n,sentence\n1,The dog@subj ran.", "the tag after @"),
        ("a.csv", "n,sentence\n1,The dog ran.We left.", "lack a space"),
        ("a.csv", "n,sentence\n1,The dogâ€™s bone fell.", "garbled"),
        ("a.txt", "amb;1;The dog ran.\nfiller;2;We left.", "numbers are scored"),
        ("a.txt", "1 14 The dog ran.\n2 14 We left.", "numbers are scored"),
        ("a.txt", "sentence\nWe left.", "--table"),
        ("a.txt", "We left.\nDid we? Y", "line 2: the answer"),
        ("a.csv", "item,sentence,second\n1,It fell down.,We all left.", "'second' holds sentences"),
    ],
)
def test_doubts(read, caplog, name, text, warning):
    read(text, name)
    assert warning in caplog.text and len(caplog.messages) == 1


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.txt", "Add 3/4 and/or 2 * 3 or x^2.\nSee www.a.org/b/c_d or a_b@c.org.\nThe ___ fell."),
        ("a.txt", "Well, it fell.\nYes, 1,000 did.\n12 men left."),
        ("a.txt", "In 1990 Ann left.\nBy 2001 Bo wrote C++ [sic], as #1.\nHe/she paid 5%."),
        ("a.csv", "item,sentence,structure\n1,The goat ate a rope,active\n2,It was eaten,passive"),
        ("a.txt", "the dog ran\nthe cat sat\nit fell\nwe left"),
        ("a.csv", "item,sentence,word,question\n1,The goat ate a rope,rope,Did it eat?"),
        ("a.csv", "item,context,sentence,probe\n1,neutral,It fell down.,It went up."),
        ("a.csv", "item,sentence,plain\n1,The dog | ran off.,The dog ran off."),
        ("a.csv", (EXAMPLES / "stimuli.csv").read_text("utf-8")),
    ],
    ids=range(9),
)
def test_a_clean_file_gets_no_warning(read, caplog, name, text):
    assert read(text, name) and "WARNING" not in caplog.text


@settings(max_examples=150, deadline=None, derandomize=True, database=None)
@given(
    st.sampled_from([("items", "# a 1 b\n"), ("a.csv", "item,sentence\n1,"), ("a.txt", "")]),
    st.lists(st.sampled_from([*"*^/_|@#?\n ", "? ", "dog", "A.", "<b>", "<br>", "&#0;", "\n# a 2 b\n"])),
    st.sampled_from([{}, {"split": True}, {"space_mark": "_"}, {"mark": "/"}, {"html": True}]),
)
def test_any_text_ends_in_words_or_a_clear_error(read, start, pieces, layout):
    with suppress(PltagError):
        assert all(map(any, read(start[1] + "".join(pieces), start[0], **layout)))
