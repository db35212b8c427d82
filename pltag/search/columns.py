"""The columns of a cell, and the runs of them that are read or copied together."""

# Words count from 1, with 0 for none.
(
    SLOT,
    TREE,  # the tree that owns the node, and
    HEAD,  # its word
    CONTEXT_TREE,  # what that tree is attached to, or a predicted clause's subject, and
    CONTEXT,  # its word
    SISTER,  # the last tree adjoined here, and
    ELDER,  # the one before
    LEFT_EDGE,  # the first word of the constituent
    TIME,  # the timestamp
    USED,  # the word at which something last attached here
    NUMBER,  # the index of the prediction that it belongs to
    HEIGHT,  # above the bottom, so that a sum of hashes tells the same cells in another order apart
    NEXT,  # the cell below
    DUE,  # the first cell from here down that cannot be passed
    OPEN,  # open sites and predicted nodes from here down
    COST,  # in millibits, of the step that built it
    FILLER,  # the word that brought the nearest filler above the node, and
    FILLER_COST,  # the cost of that step
) = range(WIDTH := 18)
MILLIBITS = 1000


def _together(*columns: int) -> slice:
    """These columns as a slice, which NumPy copies much faster than a list."""
    assert columns == tuple(range(columns[0], columns[-1] + 1)), "these columns must be neighbours"
    return slice(columns[0], columns[-1] + 1)


OWNER = _together(TREE, HEAD)
ATTACHED_TO = _together(CONTEXT_TREE, CONTEXT)
SISTERS = _together(SISTER, ELDER)
CLOCKS = _together(TIME, USED)
LINKS = _together(NEXT, DUE)
GAP = _together(FILLER, FILLER_COST)
CONSTITUENT = _together(TREE, HEAD, CONTEXT_TREE, CONTEXT, SISTER, ELDER, LEFT_EDGE)
# Stacks that agree in these have the same future, and are merged. Costs and fillers decide no probability.
CONTENT = _together(
    SLOT, TREE, HEAD, CONTEXT_TREE, CONTEXT, SISTER, ELDER, LEFT_EDGE, TIME, USED, NUMBER, HEIGHT
)
