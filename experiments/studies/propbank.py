"""What PropBank changes in the lexicon (Demberg & Keller 2008, section 4), on the MASC files that have it."""

import re
from collections import Counter

import lexicon_induction
from experiments.studies.connection_paths import HEADER, PUBLISHED, shares
from experiments.studies.report import Report

SIZES = ("propositions", "templates", "entries", "prediction trees")
_VERB = re.compile(r"\(VB[DGNPZ]? [^\s()]+\)")
_SITE = re.compile(r"([A-Z]+)[^\s()]*↓")
SITES = ("NP", "PP", "S", "SBAR", "ADVP", "ADJP")


def entries(model):
    """The lexicon's trees that have a word, with their counts."""
    trees = [line.split("\t") for line in model.lexicon_lines() if "\t" in line]
    words = Counter({tree: float(count) for count, tree in trees[model.about["prediction trees"] :]})
    # The lexicon also counts the variants of a few trees, which the tokens leave out.
    if not 1 <= words.total() / model.about["tokens"] < 1.01:
        raise ValueError("the lexicon's counts do not add up to its tokens")
    return words


def verb_sites(lexicon):
    """Substitution sites in the trees of verbs, by category, for every 100 verb tokens."""
    verbs = Counter({tree: count for tree, count in lexicon.items() if _VERB.search(tree)})
    sites = Counter()
    for tree, count in verbs.items():
        for category in _SITE.findall(tree):
            sites[category] += 100 * count / verbs.total()
    return {category: float(sites[category]) for category in SITES} | {"all": sites.total()}


def run(setup):
    masc = setup.data / "treebanks" / "masc"
    annotated = {path.stem.lower() for path in (masc / "propbank").glob("*.prop")}
    files = [path for path in sorted(masc.rglob("*.mrg")) if path.stem.lower() in annotated]
    models = {
        "Without PropBank": lexicon_induction.induce(files, language="none"),
        "With PropBank": lexicon_induction.induce(files, language="none", propbank=masc / "propbank"),
    }
    report = Report("Connection paths and PropBank")
    report.table(
        f"The {len(files)} files of MASC that have PropBank: predicted trees needed, and the lexicon's size:",
        [*HEADER, *map(str.capitalize, SIZES)],
        [
            [name, f"{m.about['tokens']:,}", *shares(m).values(), *(f"{m.about[size]:,}" for size in SIZES)]
            for name, m in models.items()
        ],
    )
    before, after = map(entries, models.values())
    sites = dict(zip(models, map(verb_sites, (before, after)), strict=True))
    rows = [[name, *found.values()] for name, found in sites.items()]
    report.table("Substitution sites for every 100 verbs:", ["Lexicon", *SITES, "All"], rows)
    lost = before - after
    verbs = sum(count for tree, count in lost.items() if _VERB.search(tree))
    report.blocks.append(
        f"PropBank changes the elementary tree of at least {lost.total():,.0f} tokens "
        f"({100 * lost.total() / before.total():.1f}%), of which {verbs:,.0f} are verbs."
    )
    report.panels = {
        "Tokens by predicted trees needed, %": {"Lombardo & Sturt": PUBLISHED}
        | {name: shares(model) for name, model in models.items()},
        "Substitution sites per 100 verbs": sites,
    }
    return report
