"""Loading a causal model with `transformers`, without running any code that comes with it."""

import contextlib
import io
import logging
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from pltag.errors import PltagError

MAX_WINDOW = 2048  # tokens read at once, whatever the model allows; their logits must fit in memory
_END_OF_TEXT = "<|endoftext|>"
log = logging.getLogger("pltag")


class Loaded(NamedTuple):
    """A model, the token that a passage follows, and how many tokens it reads at once."""

    network: Any
    tokenizer: Any
    start: int
    window: int
    spaces: Any  # for each token, whether it begins with white space
    ends: Any  # and whether it ends the text


@contextlib.contextmanager
def _quiet(transformers: Any) -> Iterator[None]:
    """The library prints progress bars and tables of weights while it loads."""
    level = transformers.logging.get_verbosity()
    transformers.logging.set_verbosity_error()
    try:
        with contextlib.redirect_stderr(io.StringIO()), contextlib.redirect_stdout(io.StringIO()):
            yield
    finally:
        transformers.logging.set_verbosity(level)


def _from_pretrained(name: str) -> tuple[Any, Any]:
    try:
        import torch
        import transformers
    except ImportError:
        raise PltagError("--lm needs the extra 'lm': in pltag's folder, pip install '.[lm]'") from None
    path, options = Path(name).expanduser(), dict[str, Any](trust_remote_code=False)
    source = str(path) if path.exists() else name
    if path.suffix.lower() == ".gguf":
        source, options["gguf_file"] = path.parent.as_posix(), path.name
    elif path.is_file():
        raise PltagError("a language model is a folder, a .gguf file or a name on Hugging Face", name)
    if not path.exists() and (path.is_absolute() or name.startswith((".", "~")) or source == "."):
        raise PltagError("there is no such file or folder", name)
    log.info("Loading the language model %s", name)
    try:
        with _quiet(transformers):
            network, found = transformers.AutoModelForCausalLM.from_pretrained(
                source, dtype=torch.float32, output_loading_info=True, **options
            )
            tokenizer = transformers.AutoTokenizer.from_pretrained(source, **options)
    except Exception as error:  # the library's readers raise errors of many kinds
        reason = (str(error).strip() or type(error).__name__).splitlines()[0]
        if "trust_remote_code" in str(error):
            reason = "it needs code of its own, which pltag never runs"
        raise PltagError(f"cannot load it as a causal language model: {reason}", name) from None
    if missing := sorted(found["missing_keys"]):
        raise PltagError(f"it is no whole language model: it lacks weights such as {missing[0]}", name)
    return network.eval(), tokenizer


def _start(network: Any, tokenizer: Any, name: str) -> int:
    """What the tokenizer itself puts first; or else what stood between documents in training."""
    own = [token for token in tokenizer("a")["input_ids"][:1] if token in tokenizer.all_special_ids]
    named = (
        getattr(owner, f"{kind}_token_id", None)
        for owner in (tokenizer, network.config)
        for kind in ("bos", "eos")
    )
    for token in (
        *(t for t in own if t != tokenizer.unk_token_id),
        tokenizer.get_vocab().get(_END_OF_TEXT),
        *named,
    ):
        if isinstance(token, int):
            return token
    raise PltagError("it has no token for the start of a text, so it cannot score a first word", name)


@lru_cache(maxsize=1)
def load(name: str) -> Loaded:
    """The model in a folder or a .gguf file, or of that name on Hugging Face."""
    network, tokenizer = _from_pretrained(name)
    import torch

    anchor = tokenizer("a", add_special_tokens=False)["input_ids"][-1:]
    if not anchor or len(tokenizer) > network.get_input_embeddings().num_embeddings:
        raise PltagError("its tokenizer is missing, or belongs to another model", name)
    start = _start(network, tokenizer, name)
    with torch.inference_mode():
        one, other = network(torch.tensor([[start, *anchor], [start, start]])).logits[:, 0]
    if not torch.allclose(one, other, atol=1e-3, rtol=1e-4):
        raise PltagError("it is no causal language model: it looks at later words", name)
    # A token is decoded after another, since some tokenizers drop a space that comes first.
    size, as_is = min(len(one), len(tokenizer)), {"clean_up_tokenization_spaces": False}
    before = len(tokenizer.decode(anchor, **as_is))
    texts = tokenizer.batch_decode([[*anchor, token] for token in range(size)], **as_is)
    spaces, ends = torch.zeros((2, len(one)), dtype=torch.bool)
    spaces[:size] = torch.tensor([text[before:][:1].isspace() for text in texts])
    stops = tokenizer.eos_token_id, tokenizer.get_vocab().get(_END_OF_TEXT)
    ends[[token for token in stops if token is not None]] = True
    config = network.config.get_text_config()
    limits = (getattr(config, key, None) for key in ("max_position_embeddings", "n_positions", "max_seq_len"))
    window = min([MAX_WINDOW, *(limit for limit in limits if isinstance(limit, int) and limit > 2)])
    log.info("It reads up to %d tokens at once, after %s", window, tokenizer.convert_ids_to_tokens(start))
    return Loaded(network, tokenizer, start, window, spaces & ~ends, ends)
