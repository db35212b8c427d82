"""`pltag dep`: Nivre's deterministic dependency parsers."""

import csv
import json
import logging
from enum import StrEnum
from itertools import combinations
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option, Typer

from deterministic_parsing import dependency
from pltag.errors import PltagError
from pltag.plumbing.files import atomic_write
from pltag.plumbing.progress import track
from pltag_cli import dep_tables
from pltag_cli.options import Encoding, HeadRules, Json, Output, Tokenized, keep_inputs

app = Typer(no_args_is_help=True, help="Nivre's deterministic dependency parsers: train, parse and measure.")
log = logging.getLogger("pltag")

LabelSet = StrEnum("LabelSet", {"B": "B", "G": "G"})
TagColumn = StrEnum("TagColumn", ["upos", "xpos"])
Treatment = StrEnum("Treatment", ["lift", "skip"])
System = StrEnum("System", {"eager": "arc-eager", "standard": "bottom-up"})
Unit = StrEnum("Unit", ["configuration", "word"])

Treebanks = Annotated[list[Path], Argument(help="CoNLL-U, CoNLL-X or Penn files, or folders of them.")]
Files = Annotated[
    list[Path] | None,
    Argument(help="CoNLL, Penn trees, or text with one sentence a line.", show_default="standard input"),
]
_MODEL = Option("--model", "-m", help="A model from `pltag dep train`.")
_LABELS = Option(case_sensitive=False, help="For Penn trees: B, brackets with roles, or G, roles alone.")
Retag = Annotated[bool, Option("--retag", help="Use the model's tagger, even where the file has tags.")]
Skip = Annotated[bool, Option("--skip-malformed", help="Warn of a malformed sentence, and go on without it.")]


@app.command()
def train(
    treebanks: Treebanks,
    output: Annotated[Path, Option("--output", "-o", help="The model file to write.")],
    features: Annotated[int, Option(min=1, max=2, help="Feature Model 1 or 2 of Nivre & Scholz.")] = 2,
    labels: Annotated[LabelSet, _LABELS] = LabelSet.B,
    tags: Annotated[
        TagColumn | None,
        Option(case_sensitive=False, help="The tags to read.", show_default="xpos, else upos"),
    ] = None,
    non_projective: Annotated[
        Treatment, Option(help="Lift crossing arcs, or skip their trees.")
    ] = Treatment.lift,
    skip_malformed: Skip = False,
    encoding: Encoding = None,
) -> None:
    """Train the memory-based arc-eager parser, and a tagger for plain text."""
    keep_inputs(treebanks, [output])
    sentences = dependency.read_sentences(treebanks, labels=labels, skip_malformed=skip_malformed)
    parser = dependency.Parser.train(sentences, features, tags, non_projective)
    parser.save(output)
    learnt = f"{len(parser.classifier.memory):,} instances, {len(parser.labels)} labels"
    log.info("wrote %s: Model %d on %s tags, %s", output, features, parser.tags.upper(), learnt)


@app.command()
def parse(
    model: Annotated[Path, _MODEL],
    files: Files = None,
    output: Output = None,
    retag: Retag = False,
    tokenized: Tokenized = False,
    single_root: Annotated[
        bool, Option("--single-root", help="Join unconnected parts into one tree.")
    ] = False,
    skip_malformed: Skip = False,
    encoding: Encoding = None,
) -> None:
    """Parse sentences, and print CoNLL-U."""
    keep_inputs([model, *(files or [])], [output])
    parser = dependency.Parser.load(model)
    read = dependency.read_sentences(
        files or "-", parsed=False, tokenized=tokenized, skip_malformed=skip_malformed
    )
    parses = [parser.parse(sentence, single_root) for sentence in track(parser.tag(read, retag), "Parsing")]
    with atomic_write(output) as file:
        file.writelines(map(dependency.to_conllu, parses))
    if apart := sum(sentence.heads().count(0) > 1 for sentence in parses):
        log.info("%d of %d parses have several roots; --single-root joins them", apart, len(parses))


@app.command()
def convert(
    treebanks: Treebanks,
    output: Output = None,
    labels: Annotated[LabelSet, _LABELS] = LabelSet.B,
    head_rules: HeadRules = None,
    skip_malformed: Skip = False,
    encoding: Encoding = None,
) -> None:
    """Convert Penn trees or CoNLL-X to CoNLL-U."""
    keep_inputs([*treebanks, head_rules], [output])
    sentences = dependency.read_sentences(
        treebanks, labels=labels, head_rules=head_rules, skip_malformed=skip_malformed
    )
    with atomic_write(output) as file:
        file.writelines(map(dependency.to_conllu, sentences))


@app.command()
def evaluate(
    gold: Treebanks,
    models: Annotated[
        list[Path] | None, Option("--model", "-m", help="A model to test; may be repeated.")
    ] = None,
    parsed: Annotated[
        list[Path] | None, Option("--parsed", "-p", help="Parses to test; may be repeated.")
    ] = None,
    retag: Retag = False,
    skip_malformed: Skip = False,
    as_json: Json = False,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Score parses against gold trees, overall and by length. Given several, add McNemar's test."""
    if not (models or parsed):
        raise PltagError("say what to score: -m MODEL, or -p FILE for sentences already parsed")
    keep_inputs([*gold, *(models or []), *(parsed or [])], [output])
    trees = dependency.read_sentences(gold, skip_malformed=skip_malformed)
    results = []
    for path in models or []:
        parser = dependency.Parser.load(path)
        parses = [parser.parse(sentence) for sentence in track(parser.tag(trees, retag), "Parsing")]
        results.append((str(path), dependency.evaluate(trees, parses)))
    for path in parsed or []:
        parses = dependency.read_sentences(path, skip_malformed=skip_malformed)
        results.append((str(path), dependency.evaluate(trees, parses)))
    report: dict[str, Any] = {
        "parsers": [
            {"name": name, "labels": result.labels, **result.scores(), "by_length": result.by_length()}
            for name, result in results
        ],
        "mcnemar": [
            {"first": first, "second": second, "score": score, **one.mcnemar(other, score)._asdict()}
            for (first, one), (second, other) in combinations(results, 2)
            for score in one.right
            if score in other.right
        ],
    }
    with atomic_write(output) as file:
        print(json.dumps(report) if as_json else dep_tables.accuracy(report), file=file)


@app.command()
def incrementality(
    files: Files = None,
    model: Annotated[
        Path | None, Option("--model", "-m", help="Measure this model's parses.", show_default="the oracle's")
    ] = None,
    system: Annotated[System, Option(help="The transition system.")] = System.eager,
    by: Annotated[Unit, Option(help="'word' prints a predictor for `pltag regress`.")] = Unit.configuration,
    retag: Retag = False,
    tokenized: Tokenized = False,
    skip_malformed: Skip = False,
    as_json: Json = False,
    output: Output = None,
    encoding: Encoding = None,
) -> None:
    """Count the unconnected components on the stack, as in Nivre's Tables 1 and 2, or word by word."""
    keep_inputs([model, *(files or [])], [output])
    sentences = dependency.read_sentences(
        files or "-", parsed=not model, tokenized=tokenized, skip_malformed=skip_malformed
    )
    transitions = dependency.ArcEager if system == System.eager else dependency.BottomUp
    if model:
        parser = dependency.Parser.load(model)
        derived = ((s, parser.derive(s)) for s in track(parser.tag(sentences, retag), "Parsing"))
        parses = ((sentence.with_arcs(derivation.arcs()), derivation) for sentence, derivation in derived)
        if system == System.standard:
            parses = ((sentence, transitions.derive(sentence)) for sentence, _ in parses)
    else:
        parses = ((sentence, transitions.derive(sentence)) for sentence in sentences)
        if lifted := sum(not sentence.is_projective() for sentence in sentences):
            log.info(
                "%d of %d trees are non-projective; their crossing arcs were lifted", lifted, len(sentences)
            )
    with atomic_write(output) as file:
        if by == Unit.configuration:
            every, well_formed = dependency.incrementality(parses)
            tables = {"all": every.summary(), "well_formed": well_formed.summary()}
            print(json.dumps(tables) if as_json else dep_tables.components(tables), file=file)
            return
        reach = (
            "the parser looks three tags ahead (its tagger, one word more)"
            if model and system == System.eager
            else "the tree is known"
        )
        log.info("note: %s, so a word's count of components depends on the words after it", reach)
        columns, rows = (
            ("sentence_id", "word_id", "word", "components"),
            list(dependency.components_by_word(parses)),
        )
        if as_json:
            print(
                json.dumps([dict(zip(columns, row, strict=True)) for row in rows], ensure_ascii=False),
                file=file,
            )
        else:
            csv.writer(file, delimiter="\t", lineterminator="\n").writerows([columns, *rows])
