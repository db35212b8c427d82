"""A GPT-2 of a few thousand random weights, with a byte-level tokenizer of its own."""

import pytest

from tests.support.samples import EXAMPLES

WINDOW, END = 32, "<|endoftext|>"


def tiny_lm(folder):
    """Saves the model in the folder, and gives its path. Skips the test without the extra `lm`."""
    transformers = pytest.importorskip("transformers")
    import torch
    from tokenizers import ByteLevelBPETokenizer

    pieces = ByteLevelBPETokenizer()
    text = (EXAMPLES / "simulated_sentences.txt").read_text("utf-8").splitlines()
    pieces.train_from_iterator(text, vocab_size=320, special_tokens=[END], show_progress=False)
    pieces.save(str(folder / "tokenizer.json"))
    tokenizer = transformers.PreTrainedTokenizerFast(
        tokenizer_file=str(folder / "tokenizer.json"), bos_token=END, eos_token=END
    )
    torch.manual_seed(0)
    config = transformers.GPT2Config(
        vocab_size=len(tokenizer), n_positions=WINDOW, n_embd=16, n_layer=1, n_head=2,
        bos_token_id=0, eos_token_id=0, initializer_range=0.4,
    )  # fmt: skip
    transformers.GPT2LMHeadModel(config).save_pretrained(folder)
    tokenizer.save_pretrained(folder)
    return str(folder)
