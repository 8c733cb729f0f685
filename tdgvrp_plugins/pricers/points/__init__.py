"""The pricer for tables whose arcs cost and take the same all day, where a label is a point instead of a segment.

Time and load are two resources, scaled to whole numbers and rounded so that no route is lost. One of them, the main
one, orders the labels in steps. A pass from each end of the route runs to the middle of it, and the halves are joined.
"""
