"""Trains the neural scorer. Only this package and `lexicon_induction.text` need PyTorch."""
