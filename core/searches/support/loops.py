"""Operations that keep a kernel's short loops tight."""

from collections.abc import Callable
from typing import Any, cast

from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from core.jit.compiled import FLOAT, INT


def _stretch(typing: Any, array: Any, start: Any, stop: Any) -> Any:
    """`stretch(array, start, stop)` is array[start:stop] where 0 <= start <= stop <= len(array).

    A slice's tests for negative and excessive bounds take as long as a short loop over it. The
    kernel must have no reference counts.
    """

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        view = context.make_array(array)(context, builder, arguments[0])
        first, last = arguments[1:]
        if context.enable_boundscheck:
            cgutils.do_boundscheck(context, builder, last, builder.add(view.nitems, last.type(1)))
            cgutils.do_boundscheck(context, builder, first, builder.add(last, last.type(1)))
        view.data, view.nitems = builder.gep(view.data, [first]), builder.sub(last, first)
        view.shape = cgutils.pack_array(builder, [view.nitems])
        return view._getvalue()

    return array(array, INT, INT), generate


def _extreme(name: str) -> Callable[[float, float], float]:
    """Unlike `min` and `max` it lets a loop vectorise, since it need not care for NaN."""

    def choose(typing: Any, a: Any, b: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            kind = arguments[0].type
            shape = ir.FunctionType(kind, [kind, kind])
            function = builder.module.declare_intrinsic(name, [kind], shape)
            return builder.call(function, arguments, fastmath=("nnan", "nsz"))

        return FLOAT(FLOAT, FLOAT), generate

    return cast(Callable[[float, float], float], intrinsic(choose))


smaller, larger = _extreme("llvm.minnum"), _extreme("llvm.maxnum")
stretch: Callable[[Any, int, int], Any] = intrinsic(_stretch)
