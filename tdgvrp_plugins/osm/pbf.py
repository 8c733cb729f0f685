"""Just enough of the PBF format to take a file piece by piece, and to see where its nodes are.

osmium reads everything else. It has no filter by area, and to ask it for each of a region's hundred million nodes would
take minutes.
"""

import zlib
from collections.abc import Iterator
from typing import BinaryIO, NamedTuple

import numpy as np

from tdgvrp_plugins.arrays import Ints

LARGEST_HEADER, LARGEST_BLOCK = 2**16, 2**25  # bytes, by the format's rules
# The numbers of fields, in the messages BlobHeader, Blob, PrimitiveBlock, PrimitiveGroup and DenseNodes.
DATA_SIZE = 3
RAW, ZLIB = 1, 3
GROUP, GRANULARITY, LAT_OFFSET, LON_OFFSET = 2, 17, 19, 20
PLAIN_NODE, DENSE = 1, 2
IDS, LATS, LONS = 1, 8, 9


class Block(NamedTuple):
    whole: bytes  # as it is in the file
    blob: memoryview


def blocks(file: BinaryIO) -> Iterator[Block]:
    """The first is the file's header. Raises `ValueError` for a damaged file."""
    while length := file.read(4):
        header = _exactly(file, int.from_bytes(length), LARGEST_HEADER)
        size = dict(_fields(memoryview(header))).get(DATA_SIZE)
        if not isinstance(size, int):
            raise ValueError("a block has no size")
        blob = _exactly(file, size, LARGEST_BLOCK)
        yield Block(length + header + blob, memoryview(blob))


def dense_nodes(block: Block) -> Ints | None:
    """Rows of ids, longitudes and latitudes, in 1e-7 degrees. None if the block is packed in a rarer way."""
    blob = dict(_fields(block.blob))
    if isinstance(packed := blob.get(ZLIB), memoryview):
        content = memoryview(zlib.decompressobj().decompress(packed, LARGEST_BLOCK))
    elif isinstance(raw := blob.get(RAW), memoryview):
        content = raw
    else:
        return None
    fields = list(_fields(content))
    numbers = {field: value for field, value in fields if isinstance(value, int)}
    found = [np.zeros((3, 0), np.int64)]
    for group in (value for field, value in fields if field == GROUP and isinstance(value, memoryview)):
        kind, first = next(_fields(group), (0, 0))  # a group holds one kind of object
        if kind == PLAIN_NODE:
            return None
        if kind == DENSE and isinstance(first, memoryview):
            dense = dict(_fields(first))
            found.append(np.array([_running_sums(dense.get(field, 0)) for field in (IDS, LONS, LATS)]))
    nodes = np.concatenate(found, axis=1)
    offsets = np.array([[numbers.get(LON_OFFSET, 0)], [numbers.get(LAT_OFFSET, 0)]], np.uint64).astype(np.int64)
    nodes[1:] = (offsets + numbers.get(GRANULARITY, 100) * nodes[1:]) // 100
    return nodes


def _exactly(file: BinaryIO, size: int, most: int) -> bytes:
    if size > most:
        raise ValueError("a block is too large")
    if len(content := file.read(size)) < size:
        raise ValueError("it is cut off; was the download complete?")
    return content


def _fields(message: memoryview) -> Iterator[tuple[int, int | memoryview]]:
    """Those of a protocol buffer, by number."""
    position = 0
    while position < len(message):
        key, position = _varint(message, position)
        value, position = _varint(message, position)
        if key & 7 == 0:
            yield key >> 3, value
        elif key & 7 == 2:
            yield key >> 3, message[position : position + value]
            position += value
        else:
            raise ValueError("a block is damaged")


def _varint(message: memoryview, start: int) -> tuple[int, int]:
    value = 0
    for index, byte in enumerate(message[start : start + 10]):
        value |= (byte & 127) << (7 * index)
        if byte < 128:
            return value & (2**64 - 1), start + index + 1
    raise ValueError("a block is damaged")


def _running_sums(packed: int | memoryview) -> Ints:
    """Of signed varints, each of which is the step from the last value."""
    if isinstance(packed, int) or not packed:
        return np.zeros(0, np.int64)
    octets = np.frombuffer(packed, np.uint8)
    starts = np.flatnonzero(np.append(True, octets[:-1] < 128))
    places = np.arange(len(octets)) - np.repeat(starts, np.diff(starts, append=len(octets)))
    zigzag = np.add.reduceat((octets & 127).astype(np.int64) << (7 * places), starts)
    return np.cumsum((zigzag >> 1) ^ -(zigzag & 1))
