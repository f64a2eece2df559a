"""Holds measured figures to their bounds."""


def out_of_bounds(figures, floors, ceilings):
    """The figures that miss a bound, by name. NaN misses any."""
    missed = [name for name, floor in floors.items() if not figures[name] >= floor]
    missed += [name for name, ceiling in ceilings.items() if not figures[name] <= ceiling]
    return {name: figures[name] for name in missed}
