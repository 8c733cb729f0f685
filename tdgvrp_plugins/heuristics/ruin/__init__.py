"""Ruin and recreate under simulated annealing, after Christiaens and Vanden Berghe's string removals (2020).

An insertion is tested for feasibility exactly, and priced by an estimate at the route's current times. Each changed
route is then costed exactly, over all its schedules, so the search accepts and rejects by the true objective.
"""
