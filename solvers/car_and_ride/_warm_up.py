"""Compiles or loads the kernels, by calling each once."""

import numpy as np

from solvers._core.budget import Budget
from solvers.car_and_ride._auto.pricing import Pricer
from solvers.car_and_ride._generator import generate
from solvers.car_and_ride._rides import Rides
from solvers.car_and_ride._search import Search


def compile_kernels() -> None:
    rides = Rides(generate(7, 0))
    renters, riders = rides.may_serve.shape
    rides.timed(0, (0,))
    Search(rides, np.ones(renters, bool), [], 0).insert(0)
    Pricer(rides).price(np.zeros(riders), np.zeros(renters), 1, Budget(threads=1))
