"""What a search can ask of the kernels. `count` is always the slots in use, the fixed ones included."""

from windfarm.core.values import Floats, Ints
from windfarm.search.kernels import move_kernels as kernels
from windfarm.search.kernels.move_kernels import Job, SearchSpace, SearchState, StepSettings


def score_kw(space: SearchSpace, state: SearchState, count: int) -> float:
    """Mean power less costs. It also rebuilds the sums, which `anneal` relies on."""
    return kernels.work(space, state, Job(kernels.SCORE, count))


def anneal(
    space: SearchSpace, state: SearchState, count: int, slots: Ints, moves: int, steps: StepSettings
) -> int:
    """Each move takes down the turbine in one of `slots`, tries it in several places, and puts it up.

    Returns how many moves were hops: those that ended more than half the longest step away.
    """
    return int(kernels.work(space, state, Job(kernels.ANNEAL, count, moves, steps=steps, indices=slots)))


def resize(space: SearchSpace, state: SearchState, count: int, wanted: int, trials: int) -> bool:
    """Drop turbines, or add each at the best of some random places. Returns whether there was room."""
    return bool(kernels.work(space, state, Job(kernels.RESIZE, count, wanted, trials)))


def score_lattices(
    space: SearchSpace, state: SearchState, count: int, lattices: Floats, regular: bool, scores_kw: Floats
) -> None:
    """Scale each endless lattice, in place, to hold `count`, and score it. The last one is left standing.

    Spare points are dropped, and missing ones added at random unless the layout is to be `regular`.
    """
    kernels.work(space, state, Job(kernels.LATTICES, count, int(regular), rows=lattices, results=scores_kw))


def screen_lattices(
    space: SearchSpace, state: SearchState, lattices: Floats, reach: int, scores_kw: Floats
) -> None:
    """The power of one turbine deep inside each lattice, among those up to `reach` steps away."""
    kernels.work(space, state, Job(kernels.SCREEN, number=reach, rows=lattices, results=scores_kw))


def score_orders(
    space: SearchSpace, state: SearchState, places: Floats, orders: Ints, counts: Ints, scores_kw: Floats
) -> None:
    """Score layouts given as orders of preference among `places`. Each order becomes the places taken."""
    job = Job(kernels.ORDERS, indices=counts, orders=orders, rows=places, results=scores_kw)
    kernels.work(space, state, job)


def gains_kw(space: SearchSpace, state: SearchState, count: int, places: Floats, gains: Floats) -> None:
    """What one more turbine would add at each place; NaN where it has no room."""
    kernels.work(space, state, Job(kernels.GAINS, count, rows=places, results=gains))
