"""Vectors of three and symmetric matrices of three by three, as tuples, which kernels keep in registers."""

from solvers._core.kernels import internal

Vector = tuple[float, float, float]
# By rows.
Matrix = tuple[Vector, Vector, Vector]


@internal
def dot(one: Vector, other: Vector) -> float:
    return one[0] * other[0] + one[1] * other[1] + one[2] * other[2]


@internal
def plus(one: Vector, other: Vector) -> Vector:
    return one[0] + other[0], one[1] + other[1], one[2] + other[2]


@internal
def minus(one: Vector, other: Vector) -> Vector:
    return one[0] - other[0], one[1] - other[1], one[2] - other[2]


@internal
def times(matrix: Matrix, vector: Vector) -> Vector:
    return dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)


@internal
def added(one: Matrix, other: Matrix) -> Matrix:
    return plus(one[0], other[0]), plus(one[1], other[1]), plus(one[2], other[2])


@internal
def solved(matrix: Matrix, vector: Vector) -> Vector:
    """By elimination. A pivot that rounding has wiped out belongs to a direction that hardly matters."""
    top, middle, bottom = matrix
    first = 1 / top[0]
    onto_middle, onto_bottom = top[1] * first, top[2] * first
    second = 1 / max(middle[1] - onto_middle * top[1], 1e-15 * middle[1])
    beside = middle[2] - onto_middle * top[2]
    third = 1 / max(bottom[2] - onto_bottom * top[2] - beside * beside * second, 1e-15 * bottom[2])
    rest = (vector[1] - onto_middle * vector[0]) * second
    last = (vector[2] - onto_bottom * vector[0] - beside * rest) * third
    rest -= beside * second * last
    return vector[0] * first - onto_middle * rest - onto_bottom * last, rest, last
