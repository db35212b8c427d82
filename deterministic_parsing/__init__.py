"""The deterministic parsers that PLTAG is argued against.

`dependency` holds Nivre's dependency parsers, `memory_based` the learner that guides them, and `briscoe`
the LR(1) and Lexicat models. Each sub-package names its public interface in its own `__all__`.
"""
