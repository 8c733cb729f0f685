"""The VRPLIB format, with the sections that PyVRP and LKH add for fleets, prizes and pick-ups.

It is parsed here because the `vrplib` package ignores node ids and a wrong DIMENSION without a word.
"""
