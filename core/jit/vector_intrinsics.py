"""The intrinsics that look at many bytes of a text at once."""

from functools import reduce
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils

_INT, _BYTE = types.int64, types.uint8


def _vector(bits: int, lanes: int) -> Any:
    return ir.VectorType(ir.IntType(bits), lanes)


def _loaded(context: Any, builder: Any, kind: Any, text: Any, start: Any, lanes: int) -> Any:
    array = context.make_array(kind)(context, builder, text)
    if context.enable_boundscheck:
        for place in (start, builder.add(start, start.type(lanes - 1))):
            cgutils.do_boundscheck(context, builder, place, array.nitems)
    first = builder.gep(array.data, [start])
    return builder.load(builder.bitcast(first, _vector(8, lanes).as_pointer()), align=1)


def _repeated(builder: Any, byte: Any, lanes: int) -> Any:
    lone = builder.insert_element(_vector(8, lanes)(None), byte, ir.IntType(32)(0))
    return builder.shuffle_vector(lone, lone, _vector(32, lanes)(None))


def byte_places(typing: Any, text: Any, start: Any, a: Any, b: Any, c: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        loaded = _loaded(context, builder, text, arguments[0], arguments[1], 64)
        sought = (_repeated(builder, byte, 64) for byte in arguments[2:])
        hits = (builder.icmp_unsigned("==", loaded, each) for each in sought)
        return builder.bitcast(reduce(builder.or_, hits), ir.IntType(64))

    return types.uint64(text, _INT, _BYTE, _BYTE, _BYTE), generate


def digits_value(typing: Any, text: Any, start: Any, stop: Any, point: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, first, end, mark = arguments
        word, row, flags = end.type, _vector(8, 32), ir.IntType(32)
        later, earlier = (
            _loaded(context, builder, text, array, builder.sub(end, word(back)), 32)
            for back in (32, 33)
        )

        def among_last(count: Any) -> Any:
            most = _repeated(builder, builder.trunc(count, row.element), 32)
            return builder.icmp_unsigned("<=", row(list(range(32, 0, -1))), most)

        marks = builder.icmp_unsigned("==", later, _repeated(builder, mark, 32))
        after = builder.zext(builder.ctlz(builder.bitcast(marks, flags), ir.IntType(1)(0)), word)
        length = builder.sub(end, first)
        pointed = builder.icmp_unsigned("<", after, length)
        count = builder.sub(length, builder.zext(pointed, word))
        closed_up = builder.select(among_last(after), later, earlier)
        digits = builder.select(among_last(count), builder.sub(closed_up, row(48)), row(0))
        others = builder.bitcast(builder.icmp_unsigned(">", digits, row(9)), flags)
        eights = _in_eights(builder, digits)
        top, high, middle, low = (builder.extract_element(eights, word(n)) for n in range(4))
        number = high
        for part in (middle, low):
            number = builder.add(builder.mul(number, word(10**8)), part)
        faults = (
            builder.icmp_unsigned("!=", builder.or_(top, builder.zext(others, word)), word(0)),
            builder.icmp_unsigned(">=", high, word(1000)),
            builder.icmp_unsigned("==", count, word(0)),
        )
        decimals = builder.select(pointed, after, word(0))
        decimals = builder.select(reduce(builder.or_, faults), word(-1), decimals)
        return context.make_tuple(builder, signature.return_type, [number, decimals])

    return types.Tuple([types.uint64, _INT])(text, _INT, _INT, _BYTE), generate


def _in_eights(builder: Any, digits: Any) -> Any:
    """Joins 32 digits into numbers of two, then of four, then of eight."""
    for half, weight in ((8, 10), (16, 100), (32, 10_000)):
        pairs = _vector(2 * half, 128 // half)
        both = builder.bitcast(digits, pairs)
        first, second = builder.and_(both, pairs(2**half - 1)), builder.lshr(both, pairs(half))
        digits = builder.add(builder.mul(first, pairs(weight)), second)
    return digits
