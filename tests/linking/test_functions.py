"""The linking functions against their definitions, worked out over all derivations by brute force."""

import re
from collections import Counter, defaultdict
from math import log2

import pytest
from pytest import approx

import linking
from pltag import PltagError
from pltag.formalism import operations as op
from pltag.formalism.fringe import ROOT, START, VERIFY, fringe
from tests.support.brute_force import expectations, mass, timestamp
from tests.support.grammars import CASES, EXHAUSTIVE, case
from tests.support.samples import EXAMPLES, small_model

DECAY = 0.8
every_case = pytest.mark.parametrize("name", CASES)


class Word:
    """The derivations before and after one word: p before it, and q for what continues each."""

    def __init__(self, before, after, time):
        self.time, self.surprisal = time, log2(mass(before) / mass(after))
        self.after = [(new, new.probability / mass(after)) for new in after]
        continued = Counter()
        for new, share in self.after:
            continued[id(new.parent)] += share
        self.before = [(old, old.probability / mass(before), continued[id(old)]) for old in before]

    def mean(self, value):
        return sum(share * value(new) for new, share in self.after)

    def memory(self, new):
        nodes = new.site.kind != START
        if new.operation == op.VERIFICATION:
            nodes = len(list(op.prediction_in(new.parent.tree, new.site.number).walk()))
        return (nodes * (self.time - timestamp(new.parent, new.site)) + new.predicted) * log2(1 / DECAY)

    def recency(self, old):
        *_, due = fringe(old.tree)
        return 1 if due.kind in (ROOT, START) else DECAY ** (self.time - due.node.time - 1)

    def information(self):
        alive = [(p, q) for _, p, q in self.before if q]
        losses = [(p - q, self.recency(old)) for old, p, q in self.before if p - q > 1e-9]
        recency = sum(loss * r for loss, r in losses) / sum(loss for loss, _ in losses) if losses else 1
        return {
            "integration": sum(q * -log2(q / p * 2**-self.surprisal) for p, q in alive)
            + self.mean(self.memory),
            "discard": sum(q * log2(q / p) for p, q in alive) * recency,
            "memory": self.mean(self.memory),
            "lexical_surprisal": self.mean(lambda new: -log2(new.lexical)),
            "entropy": sum(-share * log2(share) for _, share in self.after),
            "open_expectations": self.mean(lambda new: len(expectations(new.tree))),
        }

    def paper(self, integrating, discarding):
        def node(old, site):
            return "root" if site.kind == ROOT else "adjunction", site.node.category, timestamp(old, site)

        integrated, held, lost = Counter(), Counter(), Counter()
        for new, share in self.after:
            used = [("substitution", new.site.node.category, new.site.node.time)] * (new.site.kind != START)
            if new.operation == op.VERIFICATION:
                used = expectations(new.parent.tree, new.site.number)
            elif new.operation in (op.ADJOIN_DOWN, op.SUBSTITUTE_UP):
                used = [node(new.parent, new.site)]
            integrated.update(dict.fromkeys(used, share))
        for old, p, q in self.before:
            for e in {*expectations(old.tree), *(node(old, site) for site in fringe(old.tree))}:
                held[e] += p
            *_, due = fringe(old.tree)
            if due.kind == VERIFY:
                lost[expectations(old.tree, due.number)[0]] += p - q
            elif due.kind != START:
                lost[node(old, due) if due.kind == ROOT else ("substitution", *node(old, due)[1:])] += p - q

        # An adjunction is as probable as its tree at its node, over all the derivations that could make it.
        joined = [(new, share) for new, share in self.after if new.operation == op.ADJOIN_DOWN]
        p, ways = {id(old): p for old, p, _ in self.before}, defaultdict(dict)
        for new, _ in joined:
            way = id(new.parent), new.site.path
            ways[node(new.parent, new.site), new.choice][way] = p[id(new.parent)] * new.chance
        held.update({e: 1 - held[e] for e, _ in ways})
        for new, share in joined:
            e = node(new.parent, new.site)
            held[e] *= sum(ways[e, new.choice].values()) ** (share / integrated[e])
        return {
            "integration": sum(w * integrating(1 / held[e], self.time - e[2]) for e, w in integrated.items()),
            "discard": sum(discarding(x, self.time - e[2]) for e, x in lost.items() if x > 1e-9),
        }


def scored(name, **settings):
    """Each word's row of the table, and its brute-force record."""
    model, _, sentences = case(name)
    texts = [" ".join(words) for words, _ in sentences]
    table = linking.score(texts, model, decay=DECAY, beam=EXHAUSTIVE, tokenized=True, **settings)
    records = [Word(*beams[t - 1 : t + 1], t) for _, beams in sentences for t in range(1, len(beams))]
    return zip(table.to_dict("records"), records, strict=True)


def assert_row(row, expected):
    assert {column: row[column] for column in expected} == approx(expected, rel=1e-4, abs=1e-4)
    assert row["difficulty"] == approx(row["integration"] + row["discard"])


@every_case
def test_information(name):
    for row, word in scored(name):
        assert_row(row, word.information() | {"surprisal": word.surprisal})
        assert row["syntactic_surprisal"] + row["lexical_surprisal"] == approx(row["surprisal"], abs=1e-6)


@every_case
def test_the_papers_formula(name):
    for row, word in scored(name, linking="paper"):
        expected = word.paper(lambda x, age: log2(x / DECAY**age), lambda x, age: DECAY**age * log2(1 + x))
        assert_row(row, expected)


def test_the_papers_formula_with_another_f():
    for row, word in scored("paper", linking="paper", f="linear"):
        assert_row(row, word.paper(lambda x, age: x / DECAY**age, lambda x, age: DECAY**age * x))

    def own(x, age):
        return x**0.5 * age

    for row, word in scored("paper", linking="paper", f=own):
        assert_row(row, word.paper(own, own))


def test_verification_prices_the_step_that_made_the_prediction():
    # After "Peter" the root offers trees of weight 7.2, and the prediction (S NP↓ VP), of weight 4.
    table = linking.score(["Peter seldom often fell"], case("paper")[0], decay=DECAY)
    assert list(table.verification) == approx([0, 0, 0, (1 - DECAY**2) * log2(11.2 / 4)], abs=1e-3)


def test_the_linking_function_of_2013_is_surprisal_plus_that_cost():
    table = linking.score(["Peter seldom often fell"], case("paper")[0], linking="verification")
    assert list(table.integration) == list(table.difficulty) and table.verification.any()
    assert list(table.difficulty) == approx(list(table.surprisal + table.verification))


@pytest.mark.parametrize("beam", [1, 30])
def test_without_decay_difficulty_is_surprisal(beam):
    texts = [
        "While the girl painted the fence collapsed.",
        "The zebra who Mara's brother praised sang!",
        ") of ,",
    ]
    for model in (small_model(), case("paper")[0]):
        table = linking.score(texts, model, decay=1, beam=beam)
        assert list(table.difficulty) == approx(list(table.surprisal), abs=1e-5)
        assert not table.memory.any() and not table.verification.any()


def test_a_words_costs_are_summed_over_its_tokens_and_its_state_is_that_at_the_last():
    whole = linking.score(["The baker's horse didn't fall."], small_model())
    split = linking.score(["The baker 's horse did n't fall ."], small_model(), tokenized=True)
    words = split.groupby([0, 1, 1, 2, 3, 3, 4, 4])
    for column in ("difficulty", "surprisal", "memory", "verification"):
        assert list(whole[column]) == approx(list(words[column].sum()))
    for column in ("entropy", "open_expectations"):
        assert list(whole[column]) == approx(list(words[column].last()))


def test_the_record_of_analyses_gives_back_surprisal():
    model, texts = case("paper")[0], ["grand-parents who time thanked fell"]
    record = linking.analyses(texts, model).drop_duplicates(["word_id", "analysis"])
    probability = (record.p * record.word_probability).groupby(record.word_id).sum()
    assert [-log2(p) for p in probability] == approx(list(linking.score(texts, model).surprisal), abs=1e-5)
    assert list(record.groupby("word_id").q.sum()) == approx([1] * 5)


@pytest.mark.parametrize(
    "settings",
    [{"decay": 0}, {"decay": 1.1}, {"decay": float("nan")}, {"linking": "x"}, {"f": "linear"}, {"beam": 0}],
)
def test_settings_out_of_range_are_refused(settings):
    with pytest.raises(PltagError):
        linking.score(["Peter fell"], case("paper")[0], **settings)


def test_the_garden_path_in_the_manual_has_the_numbers_that_it_shows():
    page = (EXAMPLES.parent / "docs" / "theory.md").read_text("utf-8").split("### A garden path")[1]
    given = ["while the girl painted the fence collapsed"], EXAMPLES / "grammar.lexicon"
    shown = {name: float(bits) for name, bits in re.findall(r"^\| `(\w+)` \|.*\| ([\d.]+) \|$", page, re.M)}
    assert len(shown) == 5 and linking.score(*given).iloc[-1][list(shown)].to_dict() == approx(
        shown, abs=0.006
    )
    last = linking.score(*given, linking="paper").iloc[-1]
    assert f"makes {last.integration:.2f}," in page and f"= {last.discard:.2f}." in page
    assert "| {:.3f} | {:.3f} |".format(*linking.analyses(*given).p.tail(2)) in page
