"""One script for each claim. Each has `run(setup)`, which returns a `Report`; claims.py runs them."""
