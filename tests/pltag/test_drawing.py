import shutil
import subprocess
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import pltag
from pltag.drawing.outline import EXPECTED, NEWEST, bracketed, outline
from pltag.drawing.shapes import Text, text_width
from pltag.drawing.trees import draw
from pltag.formalism import notation
from pltag.formalism.trees import ANCHOR, SUBSTITUTION, Node, stamped


def prefix(sentence):
    return list(pltag.load("paper").parser().steps(sentence))[-1].best.tree


def texts(svg):
    return [element.text for element in ElementTree.fromstring(svg).findall(".//{*}text")]


def roles(sentence, role):
    nodes = outline(prefix(sentence)._root, len(sentence.split()))
    return [shown.node.category for shown in nodes if shown.role == role]


def test_the_roles_are_those_of_the_papers_first_figure():
    assert roles("the horse seldom", NEWEST) == ["VP", "ADVP", "ADV"]
    assert roles("the horse seldom", EXPECTED) == ["S", "VP"]
    assert roles("the horse seldom fell", NEWEST) == ["S", "VP", "V"]
    assert roles("the horse seldom fell", EXPECTED) == []


@pytest.mark.parametrize("sentence", ["the", "the horse seldom", "Peter read either a", "grand-parents who"])
def test_the_outline_is_the_printed_tree(sentence):
    assert bracketed(outline(prefix(sentence)._root, 1)) == str(prefix(sentence))


def test_levels_that_the_treebank_lacks_show_only_while_new():
    tree = stamped(notation.read("(NP (DT a) (N~ (JJ red) (N~ (NN hat))))"), 3)
    assert bracketed(outline(tree, 3)) == "(NP (DT a) (N (JJ red) (N (NN hat))))"
    assert bracketed(outline(tree, 4)) == "(NP (DT a) (JJ red) (NN hat))"


def test_prefix_trees_and_parses_draw_themselves():
    shown = texts(prefix("the horse seldom")._repr_svg_())
    assert shown[:6] == ["the", "1", "horse", "2", "seldom", "3"]
    assert shown.count("@3") == 3
    (parse,) = pltag.load("paper").parser().parse("the horse fell")
    assert sorted(texts(parse._repr_svg_())) == sorted(
        ["S", "NP", "DT", "the", "N", "horse", "VP", "V", "fell"]
    )


@pytest.mark.parametrize(("name", "start"), [("a.svg", b"<svg"), ("a.PDF", b"%PDF"), ("a.png", b"\x89PNG")])
def test_a_tree_saves_the_same_bytes_each_time(tmp_path, name, start):
    prefix("the horse seldom").save(tmp_path / name)
    first = (tmp_path / name).read_bytes()
    prefix("the horse seldom").save(tmp_path / name)
    assert first.startswith(start) and first == (tmp_path / name).read_bytes()


def test_another_extension_is_refused(tmp_path):
    with pytest.raises(pltag.PltagError, match=r"\.svg, \.pdf or \.png"):
        prefix("the").save(tmp_path / "tree.doc")
    assert not list(tmp_path.iterdir())


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs pdftotext, from Poppler")
def test_text_in_a_pdf_stays_text(tmp_path):
    draw(outline(Node("NN", ANCHOR, word="$x^2$<é>"), 1)).save(tmp_path / "a.pdf")
    read = subprocess.run(["pdftotext", tmp_path / "a.pdf", "-"], capture_output=True, check=True)
    assert "$x^2$<é>" in read.stdout.decode()


def test_a_missing_letter_is_reported(tmp_path, caplog):
    draw(outline(Node("NN", ANCHOR, word="馬"), 1)).save(tmp_path / "a.png")
    assert "the font lacks" in caplog.text


def test_a_very_deep_tree_is_drawn():
    tree = Node("X", ANCHOR, word="end")
    for _ in range(3000):
        tree = Node("X", children=(Node("Y", ANCHOR, word="w"), tree))
    assert texts(draw(outline(tree, 1)).svg()).count("w") == 3000


NAMES = st.text("iWNP<&\0馬", min_size=1, max_size=12)
LEAVES = st.builds(
    lambda name, word: Node(name, ANCHOR if word else SUBSTITUTION, word=word), NAMES, NAMES | st.none()
)
TREES = st.recursive(
    LEAVES,
    lambda below: st.builds(
        lambda name, children: Node(name, children=tuple(children)),
        NAMES,
        st.lists(below, min_size=1, max_size=4),
    ),
    max_leaves=12,
)


@settings(max_examples=60, derandomize=True, deadline=None, database=None)
@given(TREES)
def test_no_text_overlaps_or_leaves_the_picture(tree):
    picture = draw(outline(tree, 1))
    labels = [shape for shape in picture.shapes if isinstance(shape, Text)]
    assert len(texts(picture.svg())) == len(labels)
    spans = [(label.y, label.x, text_width(label.text, label.size) / 2) for label in labels]
    assert all(half <= x <= picture.width - half and 0 < y < picture.height for y, x, half in spans)
    assert all(abs(a[1] - b[1]) >= a[2] + b[2] for a, b in combinations(spans, 2) if a[0] == b[0])
