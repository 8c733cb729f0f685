"""Lets the processes of one test run share slow results, so that only the first to need one works it out."""

import os
import pickle
from functools import cache

folder = None  # set by conftest.py, if there are several processes


def shared(name, function):
    """`name` must stand for this function alone. Its arguments become part of a file's name."""

    @cache
    def look_up(*arguments):
        if folder is None:
            return function(*arguments)
        file = folder / f"{name} {arguments}.pickle"
        if not file.exists():
            draft = file.with_suffix(f".{os.getpid()}")
            draft.write_bytes(pickle.dumps(function(*arguments)))
            draft.replace(file)
        return pickle.loads(file.read_bytes())

    return look_up
