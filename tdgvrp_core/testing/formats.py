"""Internal: the contracts of readers and writers."""

import functools
import random
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from tdgvrp_core import files
from tdgvrp_core.engine.evaluate import evaluate
from tdgvrp_core.engine.solve import solve
from tdgvrp_core.interfaces.blame import blaming
from tdgvrp_core.interfaces.formats import Reader, Writer
from tdgvrp_core.model.errors import InputError
from tdgvrp_core.model.settings import Settings
from tdgvrp_core.testing import samples
from tdgvrp_core.testing.subject import Subject

NOISE = random.Random(0).randbytes(300)


def check_reader(subject: Subject) -> None:
    def read(path: Path) -> object:
        return files.read(path, reader=subject.choice.name, registry=subject.registry, **subject.choice.options)

    subject.require(subject.files, "was given nothing to read; pass `files`")
    for file in subject.files:
        _check_reading(subject, file, read)
    with tempfile.TemporaryDirectory() as folder:
        for content in (NOISE, b"", b"Dear planner,\nthis is not an instance.\n"):
            (other := Path(folder) / "other.bin").write_bytes(content)
            with blaming(reader := subject.create(Reader)):
                subject.require(not reader.recognises(other), "recognises files that are not in its format")


def check_route_reader(subject: Subject) -> None:
    subject.require(0 < len(subject.files) == len(subject.instances), "needs `files`, and `instances` for each")
    for file, instance in zip(subject.files, subject.instances, strict=True):
        read = functools.partial(files.read_routes, instance=instance, reader=subject.choice, registry=subject.registry)
        subject.require(read(file), f"found no routes in {file.name}")
        evaluate(instance, read(file), registry=subject.registry)
        _check_reading(subject, file, read)


def check_writer(subject: Subject) -> None:
    plain = samples.awkward(1)
    odd = [stop.replace(name=name) for stop, name in zip(plain.stops, ("=1+1", '<b>\n"', "Żółć 東京"), strict=False)]
    impossible = [day.replace(max_vehicles=0) for day in (plain, samples.geographic(1))]
    usual = [
        plain.replace(stops=odd),
        samples.geographic(1),
        plain.replace(units="none"),
        *impossible,
    ]
    written = 0
    for instance, needed in subject.days(usual, map(samples.geographic, range(12))):
        writer, result = subject.create(Writer), solve(instance, Settings(**needed), registry=subject.registry)
        with blaming(writer):
            try:
                writer.check(instance)
            except InputError:
                continue
            content = writer.render(instance, result)
        subject.require(isinstance(content, bytes), f"rendered a {type(content).__name__}, not bytes")
        subject.require(content or not result.routes, "rendered nothing for a plan")
        written += 1
    subject.require(written, "refused every instance; pass `instances`")


def _check_reading(subject: Subject, file: Path, read: Callable[[Path], object]) -> None:
    """A damaged file may be read or refused, but only with an `InputError`."""
    subject.require(read(file) == read(file), f"read {file.name} in two different ways")
    content, rng = file.read_bytes(), random.Random(0)
    spots = [rng.randrange(len(content)) for _ in range(12)]
    damaged = [content[:spot] for spot in spots] + [content[:spot] + b"?" + content[spot + 1 :] for spot in spots]
    with tempfile.TemporaryDirectory() as folder:
        for variant in (b"", NOISE, *damaged):
            (copy := Path(folder) / file.name).write_bytes(variant)
            with suppress(InputError):
                read(copy)
