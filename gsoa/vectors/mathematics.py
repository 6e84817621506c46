"""Exponentials, logarithms and roots of whole vectors, good to a few units in the last place."""

import math
from typing import Any

from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from gsoa.vectors.lanes import Lanes

LN2_HIGH = 0.693145751953125  # few enough bits that a multiple of it is exact
LN2_LOW = 1.428606820309417232e-6


class _Emitter:
    """Arithmetic on LLVM vectors of one type."""

    def __init__(self, builder: Any, vector_type: Any, lanes: Lanes) -> None:
        self.builder, self.floats = builder, vector_type
        self.integers = ir.VectorType(ir.IntType(lanes.dtype.bitwidth), lanes.count)
        self.double = lanes.dtype.bitwidth == 64
        self.mantissa_bits, self.bias = (52, 1023) if self.double else (23, 127)

    def number(self, value: float) -> Any:
        return ir.Constant(self.floats, [value] * self.floats.count)

    def integer(self, value: int) -> Any:
        return ir.Constant(self.integers, [value] * self.integers.count)

    def multiply_add(self, a: Any, b: Any, c: Any) -> Any:
        return self.builder.fadd(
            self.builder.fmul(a, b, flags=("contract",)), c, flags=("contract",)
        )

    def polynomial(self, x: Any, coefficients: list[float]) -> Any:
        """Evaluate a polynomial by Estrin's scheme, which has few dependent operations."""
        terms = [self.number(coefficient) for coefficient in coefficients]
        while len(terms) > 1:
            pairs = [self.multiply_add(b, x, a) for a, b in zip(terms[::2], terms[1::2])]
            terms, x = pairs + terms[2 * len(pairs) :], self.builder.fmul(x, x)
        return terms[0]

    def reduced_exp(self, x: Any) -> tuple[Any, Any]:
        """Split x as n ln 2 + r, and return 2**n and exp(r) - 1."""
        builder = self.builder
        limit = 300.0 if self.double else 40.0  # products of the result stay normal numbers
        for sign, bound in (("<", self.number(-limit)), (">", self.number(limit))):
            x = builder.select(builder.fcmp_ordered(sign, x, bound), bound, x)
        # Adding this constant leaves the rounded, biased exponent in the lowest bits.
        shifter = self.number(1.5 * 2.0**self.mantissa_bits + self.bias)
        shifted = self.multiply_add(x, self.number(1 / math.log(2)), shifter)
        n = builder.fsub(shifted, shifter)
        r = self.multiply_add(n, self.number(-LN2_HIGH), x)
        r = self.multiply_add(n, self.number(-LN2_LOW), r)
        bits = builder.shl(
            builder.bitcast(shifted, self.integers), self.integer(self.mantissa_bits)
        )
        series = [1 / math.factorial(order) for order in range(1, 14 if self.double else 8)]
        return builder.bitcast(bits, self.floats), builder.fmul(r, self.polynomial(r, series))

    def exp(self, x: Any) -> Any:
        power, rest = self.reduced_exp(x)
        return self.multiply_add(power, rest, power)

    def lost_share(self, x: Any) -> Any:
        power, rest = self.reduced_exp(self.builder.fneg(x))
        whole = self.builder.fsub(self.number(1.0), power)
        return self.multiply_add(self.builder.fneg(power), rest, whole)

    def log(self, x: Any) -> Any:
        builder, shift = self.builder, self.integer(self.mantissa_bits)
        bits = builder.bitcast(x, self.integers)
        root_half = builder.bitcast(self.number(math.sqrt(0.5)), self.integers)
        n = builder.ashr(builder.sub(bits, root_half), shift)
        m = builder.bitcast(builder.sub(bits, builder.shl(n, shift)), self.floats)
        s = builder.fdiv(builder.fsub(m, self.number(1.0)), builder.fadd(m, self.number(1.0)))
        series = [2 / (2 * order + 1) for order in range(11 if self.double else 5)]
        rest = builder.fmul(s, self.polynomial(builder.fmul(s, s), series))
        return self.multiply_add(builder.sitofp(n, self.floats), self.number(math.log(2)), rest)

    def sqrt(self, x: Any) -> Any:
        name = f"llvm.sqrt.v{self.floats.count}f{64 if self.double else 32}"
        kind = ir.FunctionType(self.floats, [self.floats])
        return self.builder.call(
            cgutils.get_or_insert_function(self.builder.module, kind, name), [x]
        )


def _unary(name: str, lanes: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return getattr(_Emitter(builder, arguments[0].type, lanes), name)(arguments[0])

    return lanes(lanes), emit


@intrinsic
def exp(_: Any, x: Any) -> Any:
    """The exponential, with its argument held within ±300 for doubles and ±40 for singles."""
    return _unary("exp", x)


@intrinsic
def lost_share(_: Any, x: Any) -> Any:
    """The share 1 - exp(-x), which stays accurate for small x."""
    return _unary("lost_share", x)


@intrinsic
def log(_: Any, x: Any) -> Any:
    """The natural logarithm of positive, normal numbers."""
    return _unary("log", x)


@intrinsic
def sqrt(_: Any, x: Any) -> Any:
    return _unary("sqrt", x)
