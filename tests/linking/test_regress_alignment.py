"""Joining times, text and scores, and the columns that come of it."""

import unicodedata

import numpy as np
import pandas as pd
import pytest

import linking
from experiments.simulate_reading_times import simulate, word_salad
from linking.reading_times.scores import SCORES
from pltag.errors import PltagError

TEXTS = ["Dr. Lee fed the cat. It purred, and slept.", "A tall man sang. It purred, and slept."]
SENTENCES = ["A tall man sang.", "It purred, and slept.", "Dr. Lee fed the cat."]


def fake_scores(sentences, **_):
    """A word's difficulty is its length plus a tenth of its position."""
    rows = [(s, w, word) for s, text in enumerate(sentences, 1) for w, word in enumerate(text.split(), 1)]
    table = pd.DataFrame(rows, columns=["sentence_id", "word_id", "word"])
    return table.assign(difficulty=table.word.str.len() + table.word_id / 10)


@pytest.fixture
def times():
    return simulate(TEXTS, 3)


def joined(times, formula="rt ~ difficulty", **settings):
    return linking.regress(times, formula=formula, **settings).table


def assert_aligned(table):
    assert np.allclose(table.difficulty, table.word.str.len() + table.word_id / 10)


def test_each_different_sentence_is_scored_once(times, monkeypatch):
    calls = []

    def score(sentences, **settings):
        calls.append((sentences, settings["linking"]))
        others = dict.fromkeys(SCORES[1:], 0.0)
        return fake_scores(sentences).assign(**others)

    monkeypatch.setitem(vars(linking), "score", score)
    table = joined(times.sample(frac=1, random_state=0), "rt ~ difficulty + surprisal", linking="paper")
    assert [(sorted(sentences), name) for sentences, name in calls] == [(sorted(SENTENCES), "paper")]
    assert len(table) == len(times)
    assert_aligned(table)


def test_scores_are_matched_by_their_words_in_any_order(times):
    assert_aligned(joined(times, scores=fake_scores(SENTENCES)))


def test_scores_with_items_are_matched_by_place_and_give_the_words(times):
    scores = times.query("subject == 'sim01'")[["item", "position", "word"]]
    scores = scores.assign(mine=scores["item"] * 100 + scores.position)[::-1]
    table = joined(times.drop(columns="word"), "rt ~ mine", scores=scores)
    assert table.word.tolist() == times.word.tolist()
    assert table.mine.tolist() == (times["item"] * 100 + times.position).tolist()


def test_a_regions_costs_are_summed():
    times = pd.DataFrame({"item": 1, "word": ["A tall", "man", "sang."], "rt": [500, 300, 420]})
    assert joined(times, scores=fake_scores(SENTENCES)).difficulty.tolist() == pytest.approx([5.3, 3.3, 5.4])


@pytest.mark.parametrize("start", [0, 1])
@pytest.mark.parametrize("layout", ["lines", "stimuli", "words"])
def test_the_text_may_come_from_a_file(times, tmp_path, layout, start):
    words = times.query("subject == 'sim01'")
    content = {
        "lines": "\n\n".join(TEXTS),
        "stimuli": pd.DataFrame({"Item": [2, 1], "Sentence": TEXTS[::-1]}).to_csv(index=False),
        "words": words[["word", "position", "item"]].to_csv(
            sep="\t", index=False, header=["word", "zone", "item"]
        ),
    }
    (tmp_path / "text").write_text(content[layout])
    bare = times.drop(columns="word").assign(position=times.position - 1 + start)
    assert joined(bare, "rt ~ length", text=tmp_path / "text").word.tolist() == times.word.tolist()


def test_mismatches_name_the_place(times):
    wrong = times.copy()
    wrong.loc[19, "word"] = "bit"
    with pytest.raises(PltagError, match="line 20: item 1, position 3 is 'bit' here but 'fed' in .*line 3"):
        joined(wrong, "rt ~ length")
    with pytest.raises(PltagError, match="line 2: item 2, position 2 is 'tall' in the text but 'big' here"):
        joined(times, scores=fake_scores(["A big man sang.", *SENTENCES[1:]]))
    with pytest.raises(PltagError, match="item 1, position 7 is 'purred,' in the text but 'purred' here"):
        joined(times, scores=fake_scores([sentence.replace(",", "") for sentence in SENTENCES]))
    with pytest.raises(PltagError, match="line 1: item 1, position 1 is 'Dr.' here but 'A' in"):
        joined(times, "rt ~ length", text=pd.DataFrame({"item": [1, 2], "sentence": TEXTS[::-1]}))
    with pytest.raises(PltagError, match="line 10: item 2 is not in"):
        joined(times, "rt ~ length", text=pd.DataFrame({"item": [1], "sentence": TEXTS[:1]}))


def test_a_word_that_nobody_read_costs_the_rest_of_its_sentence(times):
    gappy = times.query("not (item == 1 and position == 3)")
    result = linking.regress(gappy, formula="rt ~ length")
    assert result.table.query("item == '1' and subject == 'sim01'").position.tolist() == [1, 2, 6, 7, 8, 9]
    assert "item 1, position 3" in result.warnings[0]
    table = joined(gappy, scores=fake_scores(SENTENCES))
    assert len(table) == len(gappy)
    assert_aligned(table)
    with pytest.raises(PltagError, match="fits several"):
        joined(gappy, scores=fake_scores([*SENTENCES, "Dr. Lee hid the cat."]))


def test_spillover_stays_in_the_sentence_and_survives_a_missing_row(times):
    times["own"] = np.arange(len(times))  # differs between readers, unlike `planted`
    table = joined(times.drop(index=1), "rt ~ length_prev1 + planted_prev1")
    first = table.query("subject == 'sim01' and item == '1'")
    assert first.position.tolist() == [3, 4, 5, 7, 8, 9]
    assert first.length_prev1.tolist() == [3, 3, 3, 2, 6, 3]
    assert first.planted_prev1.tolist() == times.planted[first.position - 2].tolist()
    table = joined(times.drop(index=1), "rt ~ own_prev1")
    assert (table.own - table.own_prev1 == 1).all() and table.word_id.min() == 2


def test_a_users_column_is_never_replaced_by_ours(times):
    result = linking.regress(
        times.assign(difficulty="easy", length=1.0), scores=fake_scores(SENTENCES), spillover=0, edges=True
    )
    assert {"pltag_difficulty", "pltag_length"} <= set(result.formula.split())
    assert set(result.table.difficulty) == {"easy"}


def test_readers_in_an_unknown_column_are_not_pooled(times):
    with pytest.raises(PltagError, match="line 18: .*--subject"):
        linking.regress(times.rename(columns={"subject": "who"}), predictors="planted")


@pytest.mark.parametrize("shift", [-1, 1])
def test_shifted_times_are_noticed_and_can_be_put_back(shift):
    times = simulate(word_salad(6, 12), 12)
    times["rt"] = times.groupby(["subject", "item"]).rt.shift(-shift)
    settings = {"predictors": "planted", "means": True}
    assert any(f"--shift {shift} " in text for text in linking.regress(times, **settings).warnings)
    mended = linking.regress(times, shift=shift, **settings)
    assert not any("shifted" in text for text in mended.warnings)
    assert mended.coefficients.t["planted"] > 5


def test_natural_stories_as_first_published_look_shifted(data):
    folder = data / "reading/naturalstories"
    settings = {"scores": folder / "gpt2_small_surprisal.csv"}
    aligned = linking.regress(folder / "word_means_shifted.csv", **settings)
    assert not aligned.warnings and aligned.comparison.cv_gain[0] > 0
    assert (
        "--shift 1 " in linking.regress(folder / "word_means_shifted.csv", shift=-1, **settings).warnings[0]
    )


def test_decomposed_accents_count_as_composed_ones(tmp_path):
    text = "The café served a soufflé to René today."
    composed, decomposed = (simulate([unicodedata.normalize(form, text)], 3) for form in ("NFC", "NFD"))
    (tmp_path / "text.txt").write_text(unicodedata.normalize("NFD", text), "utf-8")
    expected, columns = joined(composed, "rt ~ length"), ["length", "frequency", "punctuation"]
    for found in (
        joined(decomposed, "rt ~ length"),
        joined(composed, "rt ~ length", text=tmp_path / "text.txt"),
    ):
        assert found[columns].equals(expected[columns])
