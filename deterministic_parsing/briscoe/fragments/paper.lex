# Lexicon (10) of Briscoe (1987). Its slashes are garbled in our copy of the paper, so this is a
# reconstruction from the prose and from Figure 3: one slash, whose last argument is taken first.
Bill, you, who : NP
do : S/VP/NP
to : VPinf/VP
succeed : VP/NP, VP
want : VP/VPinf/NP, VP/VPinf
