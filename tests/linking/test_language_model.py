"""`--lm`, against the network's own probabilities, taken one token at a time."""

import json
import os
import shutil
from math import log2

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import linking
from linking.language_model import word_surprisals
from pltag import PltagError
from tests.support.samples import EXAMPLES
from tests.support.tiny_lm import END, WINDOW, tiny_lm


@pytest.fixture(scope="module")
def lm(tmp_path_factory):
    return tiny_lm(tmp_path_factory.mktemp("lm"))


class Plain:
    """The model, used as its documentation shows."""

    def __init__(self, folder):
        import transformers

        self.tokenizer = transformers.AutoTokenizer.from_pretrained(folder)
        self.network = transformers.AutoModelForCausalLM.from_pretrained(folder)
        pieces = self.tokenizer.convert_ids_to_tokens(range(len(self.tokenizer)))
        self.spaces = np.array([self.tokenizer.decode([i])[0].isspace() for i in range(len(pieces))])
        self.end = pieces.index(END)

    def after(self, tokens):
        import torch

        return self.network(torch.tensor([[self.end, *tokens]])).logits[0, -1].softmax(0).detach().numpy()

    def bits(self, text, whole_word):
        """Of the text; with `whole_word`, given that it starts with no space, and that its last word ends."""
        tokens = self.tokenizer(text)["input_ids"]
        found = -sum(log2(self.after(tokens[:i])[token]) for i, token in enumerate(tokens))
        if whole_word:
            last = self.after(tokens)
            found -= log2((last[self.spaces].sum() + last[self.end]) / self.after([])[~self.spaces].sum())
        return found


@pytest.fixture(scope="module")
def plain(lm):
    return Plain(lm)


def bits(lm, text, **options):
    return list(word_surprisals([text.split()], lm, **options)[0])


@pytest.mark.parametrize("leading", [False, True])
def test_words_add_up_to_the_probability_of_each_prefix(lm, plain, leading):
    words = "The café didn't open.".split()
    table = linking.score([" ".join(words)], "paper", lm=lm, lm_leading_space=leading)
    expected = [plain.bits(" ".join(words[:n]), not leading) for n in range(1, 5)]
    assert list(table.lm_surprisal.cumsum()) == approx(expected, abs=1e-3)


def test_a_long_passage_slides_and_never_looks_ahead(lm, plain):
    words = ["the", "a"] * 50
    tokens = plain.tokenizer(" ".join(["a", *words]))["input_ids"]
    assert len(tokens) == 101
    found = bits(lm, " ".join(["a", *words]), leading_space=True)
    for at in (WINDOW - 1, WINDOW, WINDOW + 1, 77, 100):
        contexts = [tokens[at - size : at] for size in range(WINDOW // 2, WINDOW)]
        assert min(abs(found[at] + log2(plain.after(c)[tokens[at]])) for c in contexts) < 1e-4
    whole = bits(lm, " ".join(words))
    for stop in (1, WINDOW - 1, WINDOW, 47, 48):
        assert bits(lm, " ".join(words[:stop])) == approx(whole[:stop], abs=1e-4)


def test_a_control_token_in_the_text_is_text(lm):
    assert bits(lm, f"a {END}")[1] > 40  # spelled out, where one token costs about 8 bits


def test_it_reads_a_cells_earlier_sentences_and_the_context(lm):
    expected = bits(lm, "It ran. Peter fell. It sat.")
    for split in (None, True):
        table = linking.score(["It ran. Peter fell. It sat.", "It sat."], "paper", lm=lm, split=split)
        assert list(table.lm_surprisal) == approx(expected + bits(lm, "It sat."), abs=1e-4)
    rows = pd.DataFrame({"text": ["It <b>ran</b>.", ""], "sentence": ["Peter fell. It sat.", "It ran."]})
    table = linking.score_table(rows, "paper", lm=lm, context="text")
    assert list(table.lm_surprisal) == approx(expected[2:] + expected[:2], abs=1e-4)
    assert table.text[0] == "It <b>ran</b>."
    words = pd.DataFrame({"item": [1] * 6 + [2] * 2, "word": "It ran. Peter fell. It sat. It ran.".split()})
    table = linking.score_table(words, "paper", lm=lm)
    assert list(table.lm_surprisal) == approx(expected + expected[:2], abs=1e-4)


def test_contrasts_and_suites_take_its_column(lm, run):
    options = "-m", "paper", "--lm", lm
    result = run("score", EXAMPLES / "stimuli.csv", "--contrast", "condition=no_comma,comma", *options)
    assert result.code == 0 and "\nlm_surprisal\t" in result.out
    assert run("suite", EXAMPLES / "suite.json", "--measure", "lm_surprisal", *options).code == 0


def test_a_models_own_code_is_never_run(lm, tmp_path):
    folder = shutil.copytree(lm, tmp_path / "model")
    (folder / "own.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")
    config = json.loads((folder / "config.json").read_text())
    config |= {"model_type": "own", "auto_map": {"AutoConfig": "own.C", "AutoModelForCausalLM": "own.M"}}
    (folder / "config.json").write_text(json.dumps(config))
    with pytest.raises(PltagError, match="never runs"):
        bits(folder, "It ran.")
    assert not (tmp_path / "ran").exists()


def test_a_masked_model_is_refused(lm, tmp_path):
    import transformers

    folder = shutil.copytree(lm, tmp_path / "model")
    config = transformers.BertConfig(
        vocab_size=400, hidden_size=8, num_hidden_layers=1, num_attention_heads=1, initializer_range=0.5
    )
    transformers.BertForMaskedLM(config).save_pretrained(folder)
    with pytest.raises(PltagError, match="looks at later words"):
        bits(folder, "It ran.")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--lm", "./absent"], "no such file"),
        (["--lm", EXAMPLES / "suite.json"], "a .gguf file"),
        (["--lm", EXAMPLES], "cannot load it"),
        (["--context", "text"], "--lm"),
        (["--lm", "x", "--context", "text"], "needs a table"),
        (["--lm-leading-space"], "goes with --lm"),
        (["--add", "lm_surprisal"], "name a model with --lm"),
    ],
)
def test_mistakes_get_a_message(lm, run, options, message):
    result = run("score", "-m", "paper", *options, stdin="Peter fell")
    assert result.code == 1 and message in result.err.splitlines()[-1]


def test_smollm2_gives_the_values_that_come_with_provo(data):
    if not (path := os.environ.get("PLTAG_SMOLLM2")):
        pytest.skip("needs SmolLM2-135M-Instruct.Q4_1.gguf: set PLTAG_SMOLLM2 to its path")
    (file,) = (data / "reading" / "provo").glob("*.csv")
    words = pd.read_csv(file, keep_default_na=False, na_values="")
    sentences = [rows for _, rows in words.groupby(["item", "sentence"], sort=False)][:12]
    found = word_surprisals([list(rows.word) for rows in sentences], path, leading_space=True)
    assert list(np.concatenate(found)) == approx(list(pd.concat(sentences).smollm2_bits), abs=0.01)
