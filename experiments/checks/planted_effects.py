"""How often the default analysis finds a simulated effect, and how often one that is not there."""

import argparse
import logging

import pandas as pd

import linking
from experiments.simulate_reading_times import PLANTED, SPILLOVER, simulate, word_salad


def outcomes(data_sets):
    for seed in range(data_sets):
        times = simulate(word_salad(20, 1, seed), 16, seed=seed)
        for name, truth in (("planted", PLANTED + SPILLOVER), ("unrelated", 0.0)):
            test = linking.regress(times, predictors=name).comparison.iloc[0]
            yield name, truth, test.effect, test.lower < truth < test.upper, test.p < 0.05


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--data-sets", type=int, default=100)
    logging.getLogger("pltag").setLevel(logging.ERROR)
    names = ["predictor", "true effect", "mean estimate", "interval covers it", "p < 0.05"]
    table = pd.DataFrame(outcomes(parser.parse_args().data_sets), columns=names)
    print(table.groupby("predictor").mean().round(4).to_string())
