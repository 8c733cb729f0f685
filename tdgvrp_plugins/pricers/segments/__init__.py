"""The compiled pricer: backward labelling over linear segments of cost.

A label is one linear segment of the cost to go from a stop, over the time at which service starts there. Going
backward, a path's cost is continuous and defined from the opening of the window up to its last feasible time, and the
load on the next leg is known. A label is dominated only at the same time, so dominance trims intervals.
"""
