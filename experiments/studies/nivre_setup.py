"""The corpora of the dependency experiments."""

from deterministic_parsing import dependency

CORPORA = {
    "talbanken": "dependencies/talbanken/sv-ud-{}.conll",
    "ewt": "dependencies/ewt/en_ewt-ud-{}.conllu",
    "wsj-sample": "treebanks/wsj-sample/{}",
}


def read(data, corpus, part, **options):
    return dependency.read_sentences(data / CORPORA[corpus].format(part), **options)
