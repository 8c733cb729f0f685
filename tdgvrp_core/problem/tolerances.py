"""Every tolerance of the core."""

# Deadlines are widened by this share of the horizon, so that arriving exactly on one survives rounding.
TIME = 2e-10
# And by at least this share of the last time of the day, which is a few steps of a float.
ROUNDING = 4e-15
# Likewise capacities, by this share of themselves.
LOAD = 1e-10
# The gap that "optimal" allows, and the tighter one at which a node is closed.
OPTIMAL_GAP = 1e-6
CLOSING_GAP = 1e-7
# Below this a bound counts as zero, and the gap is a difference.
NEAR_ZERO = 1e-9
# Pricing may leave this share of the master's value unclaimed, summed over all vehicles.
PRICING = 1e-8
# An LP value or an arc flow this close to a whole number is one.
INTEGRALITY = 1e-6
# Two schedules whose costs differ by less than this share are equally cheap.
COST_TIE = 1e-11
