"""The record of each token, which is all that a linking function sees of the parser."""
