"""From the parser's beams to people: difficulty, stimuli, reading times and regression."""

from pltag.plumbing.lazy import exports

_MODULES: dict[str, str] = {
    "score": "scoring.frames",
    "score_table": "scoring.frames",
    "expectations": "scoring.frames",
    "analyses": "scoring.frames",
    "predict": "scoring.prediction",
    "contrast": "scoring.contrasts",
    "plot_regions": "scoring.contrasts",
    "run_suites": "suites.results",
    "explain": "explanation.result",
    "Explanation": "explanation.result",
    "regress": "regression.analysis",
    "read_times": "regression.analysis",
    "Regression": "regression.result",
}
__all__ = list(_MODULES)
__getattr__ = exports(__name__, _MODULES)
