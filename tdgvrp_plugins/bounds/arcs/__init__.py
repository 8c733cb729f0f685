"""An LP over arcs instead of routes, with cuts that keep every stop connected to the depot.

Each stop has a copy for each vehicle type and each layer of the day, and no arc goes back a layer. So the LP sees that
morning and afternoon stops force two sweeps of an area, though it knows no time of arrival.
"""
