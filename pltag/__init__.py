"""The PLTAG formalism and its incremental parser."""
