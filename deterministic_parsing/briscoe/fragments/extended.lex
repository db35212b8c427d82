# Lexicon (10) of Briscoe (1987), as reconstructed in paper.lex, extended to the paper's examples (7) and (11).
# Every category that paper.lex does not have is ours.

I, you, Bill, Kim, Sandy, Sue : NP
the, three : NP/N
her : NP, NP/N
book, books, boss, boy, fund, man, present : N, N/Rel
contributions : N, N/PP, NP, NP/PP

# The question word; then the relative pronoun as the last object, as the object of "wanted",
# and as the subject of "was".
who : NP, Rel/(S/NP), Rel/VPinf/(S/VPinf/NP), Rel/VPing/(S/VPing/NP)

# An auxiliary finds its subject on either side, a finite main verb only on its left.
do, does, did, would, wouldn't : S/VP/NP
was : S/VPing/NP
wanted : S/VPinf/NP\NP, S/VPinf\NP
gave : S/NP/NP\NP, S/PP/NP\NP

want : VP/VPinf/NP, VP/VPinf
succeed : VP/NP, VP
like, replace : VP/NP
give : VP/NP/NP, VP/PP/NP
reading : VPing/NP, VPing
be : VP/AP
inadequate : AP

to : VPinf/VP, PP/NP
without : S/S/NP
