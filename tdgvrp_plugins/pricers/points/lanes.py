"""Comparing a block of labels at once. LLVM turns these vectors into whatever the processor has."""

from typing import Any

from llvmlite import ir
from numba import types
from numba.extending import intrinsic

from tdgvrp_core import kernel
from tdgvrp_plugins.pricers.points.layout import LANES, Front


def _block_and_value(context: Any, builder: Any, kinds: Any, arguments: Any) -> tuple[Any, Any]:
    """Two vectors: the block of the array that starts at the offset, and the value in every lane."""
    array_type, _, value_type = kinds
    array, offset, value = arguments
    scalar = context.get_value_type(array_type.dtype)
    vector = ir.VectorType(scalar, LANES)
    first = builder.gep(context.make_array(array_type)(context, builder, array).data, [offset])
    block = builder.load(builder.bitcast(first, vector.as_pointer()), align=4, typ=vector)
    value = context.cast(builder, value, value_type, array_type.dtype)
    one_lane = builder.insert_element(ir.Constant(vector, None), value, ir.IntType(32)(0))
    every_lane = ir.Constant(ir.VectorType(ir.IntType(32), LANES), None)
    return block, builder.shuffle_vector(one_lane, one_lane, every_lane)


def _as_bits(builder: Any, flags: Any) -> Any:
    return builder.zext(builder.bitcast(flags, ir.IntType(LANES)), ir.IntType(64))


def _at_most(_: Any, array: Any, offset: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        compare = builder.fcmp_ordered if isinstance(array.dtype, types.Float) else builder.icmp_signed
        return _as_bits(builder, compare("<=", *_block_and_value(context, builder, signature.args, arguments)))

    return types.int64(array, types.int64, value), generate


def _sum_at_most(_: Any, array: Any, offset: Any, value: Any, other: Any, same_offset: Any, weight: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        block, limit = _block_and_value(context, builder, signature.args[:3], arguments[:3])
        more = builder.fmul(*_block_and_value(context, builder, signature.args[3:], arguments[3:]))
        return _as_bits(builder, builder.fcmp_ordered("<=", builder.fadd(block, more), limit))

    return types.int64(array, types.int64, value, other, types.int64, weight), generate


def _disjoint(_: Any, array: Any, offset: Any, mask: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        common = builder.and_(*_block_and_value(context, builder, signature.args, arguments))
        return _as_bits(builder, builder.icmp_unsigned("==", common, ir.Constant(common.type, None)))

    return types.int64(array, types.int64, mask), generate


at_most: Any = intrinsic(_at_most)  # a bit for each lane that is no more than the value
sum_at_most: Any = intrinsic(_sum_at_most)  # likewise, after adding another array's lanes times a weight
disjoint: Any = intrinsic(_disjoint)  # a bit for each lane that shares no bit with the mask


@kernel(inline=True)
def fitting(front: Front, offset: int, cost: float, main: int, side: int, barred: Any) -> int:
    """A bit for each label of a block that is within these limits and remembers none of the barred stops."""
    lanes: int = at_most(front.cost, offset, cost) & at_most(front.main, offset, main)
    others: int = at_most(front.side, offset, side) & disjoint(front.memory, offset, barred)
    return lanes & others
