"""Slow checks for a release: damaged files, agreement with lme4, and planted effects."""
