"""The parts of the benchmark, by name."""

from benchmarks import commands, evolution, exact_search, plants

SECTIONS = {
    section.__name__: section
    for section in (
        exact_search.fyffe,
        exact_search.series,
        exact_search.networks,
        exact_search.wiring,
        exact_search.subsystems,
        plants.plants,
        evolution.ga,
        evolution.ga_cases,
        commands.start,
        commands.catalog,
        commands.sweep,
    )
}
NEED_REFERENCE_DATA = {"fyffe", "networks", "ga"}


def rows_of(name):
    return list(SECTIONS[name]())
