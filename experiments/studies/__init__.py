"""The papers' studies. Each claim of Demberg & Keller has a `run(setup)`, which claims.py calls."""
