"""The `pltag` command."""
