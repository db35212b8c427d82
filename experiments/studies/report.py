"""A study's tables, verdicts and plot."""

from dataclasses import dataclass, field

import matplotlib
import numpy as np
from matplotlib.figure import Figure

from experiments.common import table
from experiments.studies.estimates import Estimate
from experiments.studies.setup import MEASURES, NAMES, VERDICT_MEASURES

_SVG = {"svg.fonttype": "none", "svg.hashsalt": "pltag", "font.size": 9, "font.family": "DejaVu Sans"}


@dataclass
class Report:
    """`panels` maps a plot's title to its series, and each series maps labels to estimates or numbers."""

    title: str
    blocks: list = field(default_factory=list)
    panels: dict = field(default_factory=dict)
    verdicts: dict = field(default_factory=dict)

    def table(self, caption, header, rows):
        self.blocks += [caption, table(header, rows)]

    def judge(self, claim, estimates):
        """Record the verdicts on a claim that an effect is positive, given its estimate by measure."""
        self.verdicts[claim] = [estimates[m].verdict() if m in estimates else "" for m in VERDICT_MEASURES]

    def effects(self, effects, claim=None):
        """A table's cells for an items × measures frame of effects. With a claim, they are judged too."""
        estimates = {measure: Estimate.over_items(effects[measure]) for measure in MEASURES}
        if claim is None:
            return [estimate.text() for estimate in estimates.values()]
        self.judge(claim, estimates)
        return [
            f"{found.text()}<br>{(effects[measure] > 1e-9).sum()}/{len(effects)}, {found.verdict()}"
            for measure, found in estimates.items()
        ]

    def plot(self, path):
        with matplotlib.rc_context(_SVG):
            columns = min(len(self.panels), 2)
            rows = -(-len(self.panels) // columns)
            figure = Figure((4.8 * columns, 3 * rows), layout="constrained")
            for number, (title, series) in enumerate(self.panels.items(), 1):
                _draw(figure.add_subplot(rows, columns, number, title=title.replace("`", "")), series)
            figure.savefig(path, metadata={"Date": None, "Creator": None})


def _draw(axes, series):
    labels = list(dict.fromkeys(label for points in series.values() for label in points))
    width = 0.8 / len(series)
    for number, (name, points) in enumerate(series.items()):
        x = [labels.index(label) + (number + 0.5) * width - 0.4 for label in points]
        y, lower, upper = np.array([np.broadcast_to(point, 3) for point in points.values()], float).T
        axes.bar(x, y, width, label=name.replace("`", ""))
        axes.vlines(x, lower, upper, "black", linewidth=1)
    axes.axhline(0, color="black", linewidth=0.6)
    axes.set_xticks(range(len(labels)), labels)
    axes.locator_params(axis="y", nbins=4)
    axes.spines[["top", "right"]].set_visible(False)
    if len(series) > 1:
        axes.margins(y=0.25)  # room for the legend
        axes.legend(fontsize=8, ncols=2, frameon=False)


def by_measure(effects, measures):
    """Series for a plot, from items × measures frames by label."""
    return {
        NAMES[measure]: {label: Estimate.over_items(frame[measure]) for label, frame in effects.items()}
        for measure in measures
    }


def both_linkings(title, effects):
    """Two panels, since the linking functions have different units."""
    return {
        f"{title}, bits": by_measure(effects, ["information", "surprisal", "memory"]),
        f"{title}, {NAMES['paper']}": by_measure(effects, ["paper"]),
    }


HEADER = [NAMES[measure] for measure in MEASURES]
