"""What is asked and what is answered: a `Problem`, its parts, and a `Result`.

Imports point one way, from the last of these lines to the first:

    the parts                space, groups, bounds, layout, today, limits, certificates
    Instance, Clustering     a problem and an answer as plain facts, which goals and rules read
    goals/, rules/           what each goal makes small, and what each rule asks
    Problem, Result          the same two, now able to call their goal and their rules

`kfc cluster --help` imports this package to list the rules. So that it stays quick, pandas is
imported only inside functions, and SciPy as a whole, since it loads each part on first use.
"""
