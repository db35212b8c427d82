"""Scripts that are not installed. Run one from the checkout: python -m experiments.FOLDER.SCRIPT"""
