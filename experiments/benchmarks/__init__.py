"""Accuracy, speed and memory, measured on the public corpora."""
