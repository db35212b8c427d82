"""Test suites in the format of SyntaxGym (Gauthier et al. 2020; Hu et al. 2020)."""
