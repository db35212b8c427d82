"""Draws the README's garden path with the bundled model: python -m experiments.readme_picture"""

import argparse
from pathlib import Path

import linking

SENTENCES = ["While the men ate the food grew cold.", "While the men ate, the food grew cold."]
PICTURE = Path(__file__).resolve().parent.parent / "docs" / "images" / "garden_path.png"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("-m", "--model", help="a model other than the bundled one")
    parser.add_argument("-o", "--output", default=PICTURE, help="a .png, .svg or .pdf file")
    arguments = parser.parse_args()
    explanation = linking.explain(SENTENCES, arguments.model)
    explanation.show("grew")
    explanation.overview("grew").save(arguments.output)
