"""A model of another language: its tokens, its words, and the guarantees. All trees are invented."""

import random
from pathlib import Path

import numpy as np
import pytest
import wordfreq

import linking
import pltag
from lexicon_induction import induce
from lexicon_induction.language import find_language
from lexicon_induction.styles.reading import read_treebank
from pltag.words import morphology
from tests.support.conllu import conllu
from tests.support.samples import SPANISH, TREEBANK, spanish_model

CASES = Path(__file__).parents[1] / "cases" / "treebanks"


@pytest.fixture(scope="module")
def german():
    return induce(CASES / "german.mrg", language="de")


def model_of(folder, text, language="none"):
    (folder / "trees.conllu").write_text(conllu(text), "utf-8")
    return pltag.Model.from_bytes(induce(folder / "trees.conllu", language=language).to_bytes())


def cut(model, text, tokenized=False):
    return " ".join(token.text for token in model.parser().tokens(text, tokenized))


@pytest.mark.parametrize(
    ("typed", "tokens"),
    [
        ("Del parque (al) DEL", "De el parque ( a el ) DE EL"),
        ("leerlo, mirarlo, solo", "leer lo , mirar lo , solo"),
        ("Sra. Ruiz y Mr. no.", "Sra. Ruiz y Mr . no ."),
        ("cannot didn't Lee's", "cannot didn't Lee's"),
        ("¿3,5 km?", "¿ 3,5 km ?"),
    ],
)
def test_words_are_cut_as_the_treebank_cuts_them(typed, tokens):
    assert cut(spanish_model(), typed) == tokens
    assert cut(spanish_model(), typed, tokenized=True) == typed


def test_a_word_goes_the_way_that_it_mostly_does(tmp_path):
    split = "zum=2 zu/ADP/3/case dem/DET/3/det Haus/NOUN/0/root\ndes=2 de/ADP/2/case les/DET/0/root\n"
    model = model_of(tmp_path, split + "des/DET/2/det chats/NOUN/0/root\n" * 2 + "l'/DET/2/det ami/X/0/root")
    assert cut(model, "Zum des l’école") == "Zu dem des l’ école"


def test_a_displayed_word_has_one_row_with_the_sum_of_its_tokens():
    table = linking.score(["El vecino va al mercado."], spanish_model())
    tokens = linking.score(["El vecino va a el mercado ."], spanish_model(), tokenized=True).surprisal
    assert table.word.tolist() == "El vecino va al mercado.".split() and not table.unknown.any()
    assert table.surprisal.tolist() == pytest.approx([*tokens[:3], tokens[3:5].sum(), tokens[5:].sum()])


def test_sentences_end_by_the_treebanks_abbreviations(run, tmp_path):
    text = "La Sra. Ruiz lee el dr. La niña canta."
    spanish_model().save(tmp_path / "m")
    rows = run("score", "--split", "-m", tmp_path / "m", stdin=text).out.splitlines()[1:]
    assert [row[0] for row in rows] == list("111111222")
    assert linking.score([text], spanish_model(), split=True).sentence_id.tolist() == [1] * 6 + [2] * 3


def test_tokens_are_counted_through_the_sentences_of_a_line():
    table = linking.analyses(["El vecino va al mercado. La niña canta."], spanish_model())
    assert table[table.word_id == 6].token_id.unique().tolist() == [8]


def test_no_look_ahead_finite_values_and_a_row_a_word():
    rng, model = random.Random(0), spanish_model()
    pool = [
        *model._lexicon.words,
        "del",
        "Al",
        "verlo",
        "¿qué?",
        "किताब",
        "見た。",
        "İ",
        "ß",
        "3,5",
        "l'",
        "\u200b",
    ]
    for _ in range(12):
        words = rng.choices(pool, k=7)
        whole, start = (linking.score([" ".join(part)], model) for part in (words, words[:4]))
        assert whole.word.tolist() == words and np.isfinite(whole.difficulty).all()
        assert whole.difficulty[:4].tolist() == pytest.approx(start.difficulty.tolist(), abs=1e-4)


def test_the_language_is_guessed_and_the_guess_is_told(caplog):
    assert find_language(read_treebank(TREEBANK).words(), None) == ("en", True) and not caplog.text
    spanish = read_treebank(SPANISH).words()
    assert find_language(spanish, None) == ("es", False) and "'es'; name the language" in caplog.text
    common = wordfreq.get_frequency_dict("sv", "small")
    swedish = random.Random(0).choices(list(common), list(common.values()), k=5000)
    assert find_language(swedish, "fi") == ("fi", False) and "'sv', not 'fi'" in caplog.text


def test_a_model_knows_its_language(german):
    models = pltag.Model.from_bytes(german.to_bytes()), pltag.load(), spanish_model()
    assert [model.language for model in models] == ["de", "en", "none"]


def test_letters_are_folded_as_in_the_word_lists(german):
    sharp, plain = linking.score(["Der Fußball", "Der Fussball"], german).surprisal[1::2]
    assert sharp == pytest.approx(plain) and sharp < 20


def test_words_with_vowel_signs_have_their_frequencies(tmp_path):
    model = model_of(tmp_path, "लड़का/NOUN/3/nsubj पानी/NOUN/3/obj पीता/VERB/0/root\n" * 2, "hi")
    book, nonsense = linking.score(["किताब", "बिकात"], model).surprisal
    assert book < 20 < nonsense


def test_a_model_says_so_if_the_word_list_has_changed(german, caplog, monkeypatch):
    data = german.to_bytes()
    linking.score(["Der Hund"], pltag.Model.from_bytes(data))
    assert "wordfreq" not in caplog.text
    other = morphology.Learned([""]).general("de") | {"hund": 0.01}
    monkeypatch.setattr(morphology, "_general", lambda language: other)
    linking.score(["Der Hund"], pltag.Model.from_bytes(data))
    assert caplog.text.count("pip install wordfreq==") == 1
