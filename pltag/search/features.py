"""What a scorer sees of a site: trees, slots, small counts, and the positions of words, in this order."""

import numpy as np

_TREES = ("tree", "context_tree", "sister", "elder", "passed_tree", "passed_sister")
_SLOTS = ("slot", "passed_slot", "next_slot", "due_slot")
_COUNTS = ("open", "length", "idle")
_WORDS = ("head", "context", "start", "used", "passed_head")
FEATURES = (*_TREES, *_SLOTS, *_COUNTS, *_WORDS)
TREE_FEATURES, SLOT_FEATURES, COUNT_FEATURES, WORD_FEATURES = (
    slice(FEATURES.index(names[0]), FEATURES.index(names[-1]) + 1)
    for names in (_TREES, _SLOTS, _COUNTS, _WORDS)
)
BUCKETS = np.array([0, 1, 2, 3, 4, 5, 5, 6, 6, 6, 7, 7, 7, 7, 7, 8], np.int32)  # what is seen of a count
