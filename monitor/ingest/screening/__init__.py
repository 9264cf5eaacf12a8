"""Looking at a release before believing it: first at the table as a whole, and then at each series.

Each rule is a function that gives a verdict with its reason, or None if it has nothing to say.
"""
