"""`pltag evaluate`: bracket or attachment scores against a treebank."""

from pathlib import Path

from pltag_cli import options, reports


def command(
    treebanks: options.Treebanks,
    model: options.Model = None,
    output: options.Output = None,
    beam: options.Beam = None,
    jobs: options.Jobs = 1,
    json: options.Json = False,
    encoding: options.Encoding = None,
) -> None:
    """Parse a treebank's sentences, and give bracket scores, or attachment scores for CoNLL-U."""
    from lexicon_induction import evaluate
    from lexicon_induction.treebank import treebank_files

    options.keep_inputs([*map(Path, treebank_files(treebanks)), model], [output])
    reports.show(evaluate(treebanks, model, beam=beam, jobs=jobs)._asdict(), json, "{:.2f}", output)
