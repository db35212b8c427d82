"""The fast search: the formalism compiled to integer tables, and a beam over shared fringes.

An analysis keeps no tree, only what lies ahead of its last word: a stack of *cells*, one for each side of a
node that a walk to the right would meet. A *move* replaces the top of the stack. Here is "the horse seldom
fell" in the paper's grammar, with the top on the left. `NP)` is the right side of a node, where a tree may
adjoin; `VP?` is a predicted node that awaits its verb; `VP]` is its right side; and `^` is the root.

    the      start, with (DT the)                        DT^
    horse    the root goes up into (NP DT↓ (N horse))    NP)  NP^
    seldom   NP) is passed, and the root goes up into
             the prediction (S NP↓ VP), leaving VP? VP] S] S^;
             (VP (ADVP seldom) VP*) adjoins at VP?       ADVP)  VP?  VP]  VP)  S]  S^
    fell     ADVP) is passed, and
             (S NP↓ (VP (V fell))) verifies VP?          VP)  VP)  S)  S^

In this grammar nothing adjoins at a word's own tag, so DT and N have no right side. The fringe is the stack
down to the first cell that cannot be passed. A move builds new cells on an old tail and changes none,
so analyses share what they have in common, and two with equal stacks have the same future.

`compiler` makes the `tables` of moves, and `cells` applies them. For each word, `choices` walks the fringes
and has a scorer weigh their `features`, and `beam` keeps the best. The other modules read what happened.
"""
