"""Keeps arrays and a typed kernel in a row of raw words, from which another kernel takes them.

numba has no list of functions that caches to disk. Plain `njit` cannot do this either, so this file
has no fallback, and keeps to `numba.extending`.
"""

from typing import Any

from numba import types
from numba.extending import intrinsic

HANDLE_WORDS = 32
_ROW = types.int64[::1]


def handle_operations(handle: Any) -> tuple[Any, Any]:
    """The functions `store(row, values)` and `load(row)` for kernels; `handle` is a tuple type.

    A row owns nothing, so whoever stores the values keeps them alive.
    """

    def place(context: Any, builder: Any, row: Any) -> Any:
        layout = context.get_value_type(handle)
        assert context.get_abi_sizeof(layout) <= 8 * HANDLE_WORDS
        words = context.make_array(_ROW)(context, builder, row).data
        return builder.bitcast(words, layout.as_pointer())

    def store(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        row, values = arguments
        for index, kind in enumerate(handle):
            if isinstance(kind, types.Array):
                # Without an owner, the array is safe in a kernel that counts references too.
                value = builder.extract_value(values, index)
                array = context.make_array(kind)(context, builder, value)
                array.meminfo = array.meminfo.type(None)
                values = builder.insert_value(values, array._getvalue(), index)
        builder.store(values, place(context, builder, row))

    def load(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(place(context, builder, arguments[0]))

    return (
        intrinsic(lambda typing, row, values: (types.void(_ROW, handle), store)),
        intrinsic(lambda typing, row: (handle(_ROW), load)),
    )
