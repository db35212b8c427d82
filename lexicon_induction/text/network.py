"""The language model that `pltag.words.language_model` runs, in the form in which it is trained."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from lexicon_induction.stages import Fields
from pltag.search.arrays import expand
from pltag.tokens import UPPER
from pltag.words.vocabulary import Vocabulary

_INPUT_SCALE = 4.0  # the same vectors read and predict a word, and reading wants them longer


@dataclass(frozen=True)
class Widths:
    """Of the vectors of units and of the clusters' words, of the LSTM's state, and of the layer above it."""

    unit: int = 192
    member: int = 128
    state: int = 384
    above: int = 256


def grid(
    codes: np.ndarray, case: np.ndarray, starts: np.ndarray, lengths: np.ndarray, end: int
) -> np.ndarray:
    """Sentences side by side, as place × sentence × (`Code`, case), with the end before and after each.

    `codes[i]` and `case[i]` belong to token i. Past a sentence's end, the unit is -1.
    """
    found = np.full((lengths.max() + 2, len(lengths), 4), -1, np.int64)
    column, token = expand(starts, lengths)
    found[token - starts[column] + 1, column] = np.column_stack([codes[token], case[token]])
    found[0, :, 0] = found[lengths + 1, np.arange(len(lengths)), 0] = end
    return found


class LanguageNetwork(nn.Module):
    """An LSTM with a layer above it, which predicts the next unit and then the word within a cluster."""

    def __init__(self, vocabulary: Vocabulary, widths: Widths) -> None:
        super().__init__()
        self.vocabulary, self.widths = vocabulary, widths
        members = vocabulary.clusters * vocabulary.size
        self.unit_vectors = nn.Parameter(0.05 * torch.randn(vocabulary.units, widths.unit))
        self.member_vectors = nn.Parameter(0.02 * torch.randn(max(members, 1), widths.member))
        self.case_vectors = nn.Parameter(0.02 * torch.randn(UPPER + 1, widths.unit))
        self.unit_bias = nn.Parameter(torch.zeros(vocabulary.units))
        self.member_bias = nn.Parameter(torch.zeros(max(members, 1)))
        self.member_in = nn.Linear(widths.member, widths.unit, bias=False)
        self.lstm = nn.LSTM(widths.unit, widths.state)
        self.above = nn.Linear(widths.unit + widths.state, widths.above)
        self.query = nn.Linear(widths.state + widths.above, widths.unit, bias=False)
        self.member_query = nn.Linear(widths.unit, widths.member, bias=False)

    def read(self, tokens: np.ndarray) -> tuple[Tensor, Tensor, Tensor]:
        """For each place of a `grid`: the word's vector, the state after it, and the query for the next."""
        unit, base, member, case = torch.from_numpy(tokens).unbind(-1)

        def rows(table: Tensor, index: Tensor) -> Tensor:
            return functional.embedding(index.clamp(min=0), table) * (index >= 0)[..., None]

        inputs = rows(self.unit_vectors, unit) + rows(self.unit_vectors, base) + rows(self.case_vectors, case)
        inputs = _INPUT_SCALE * (inputs + self.member_in(rows(self.member_vectors, member)))
        states = self.lstm(inputs)[0]
        inputs = inputs.to(states.dtype)
        above = torch.relu(self.above(torch.cat([inputs, states], -1)))
        return inputs, states, self.query(torch.cat([states, above], -1))

    def _member_cost(self, queries: Tensor, member: np.ndarray) -> Tensor:
        """Every cluster's words against that cluster's queries, padded to one product."""
        clusters, size = self.vocabulary.clusters, self.vocabulary.size
        order = np.argsort(member, kind="stable")
        cluster, answer = np.divmod(member[order], size)
        rank = np.arange(len(order)) - np.searchsorted(cluster, cluster)
        place, queries = (
            torch.from_numpy(cluster * (rank.max() + 1) + rank),
            self.member_query(queries[order]),
        )
        padded = queries.new_zeros(clusters * (rank.max() + 1), self.widths.member).index_copy(
            0, place, queries
        )
        logits = (
            padded.view(clusters, -1, self.widths.member) @ self.member_vectors.view(clusters, size, -1).mT
        )
        bias = functional.embedding(torch.from_numpy(cluster), self.member_bias.view(clusters, size))
        logits = logits.flatten(0, 1).index_select(0, place) + bias
        return functional.cross_entropy(logits, torch.from_numpy(answer), reduction="sum")

    def forward(self, tokens: np.ndarray) -> Tensor:
        """The cost of a `grid`, in nats."""
        queries = self.read(tokens[:-1])[2].flatten(0, 1)
        unit, _, member, _ = tokens[1:].reshape(-1, 4).T
        cost = torch.zeros(())
        for start in range(0, len(unit), 512):  # so that the logits stay in the cache
            logits = functional.linear(queries[start : start + 512], self.unit_vectors, self.unit_bias)
            answer = torch.from_numpy(unit[start : start + 512].copy())
            cost = cost + functional.cross_entropy(logits, answer, ignore_index=-1, reduction="sum")
        rare = np.flatnonzero((member >= 0) & (unit < self.vocabulary.first_class))
        return cost + self._member_cost(queries[rare], member[rare]) if len(rare) else cost

    def export(self) -> Fields:
        """The fields of `pltag.words.language_model.LanguageModel`."""
        vocabulary = self.vocabulary
        weights = {name: value.numpy().astype(np.float16) for name, value in self.state_dict().items()}
        sizes = {"frequent": vocabulary.frequent, "size": vocabulary.size, "input_scale": _INPUT_SCALE}
        return weights | sizes | {"words": vocabulary.words}

    @classmethod
    def restore(cls, fields: dict[str, Any]) -> "LanguageNetwork":
        """The network that `export` gave these fields for."""
        tables = "unit_vectors", "member_vectors", "lstm.weight_hh_l0"
        unit, member, state = (fields[name].shape[1] for name in tables)
        widths = Widths(unit, member, state, len(fields["above.bias"]))
        network = cls(Vocabulary(fields["words"], fields["frequent"], fields["size"]), widths)
        network.load_state_dict({name: torch.from_numpy(fields[name]) for name in network.state_dict()})
        return network.requires_grad_(False)
