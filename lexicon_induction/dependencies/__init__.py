"""Dependency treebanks: their files, their graphs, and the phrases that their words project."""
