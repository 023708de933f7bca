"""The parts of the benchmark, by name."""

from benchmarks import against_release, certificates, commands, evolution, exact_search, plants, sweeps, whole_commands
from benchmarks.problems import REFERENCE_DATA
from scripts import releases

SECTIONS = {
    section.__name__: section
    for section in (
        exact_search.fyffe,
        exact_search.series,
        exact_search.networks,
        exact_search.wiring,
        exact_search.subsystems,
        against_release.against_release,
        certificates.certificates,
        certificates.certificate_structures,
        plants.plants,
        plants.plants_with_hazards,
        plants.wide_plants,
        evolution.ga,
        evolution.ga_cases,
        commands.start,
        commands.catalog,
        sweeps.sweep,
        whole_commands.full_sweep,
        whole_commands.plant_command,
        whole_commands.large_plant_command,
    )
}
NEED_REFERENCE_DATA = {"fyffe", "networks", "against_release", "ga"}
NEED_HISTORY = {"against_release", "full_sweep", "plant_command", "large_plant_command"}


def missing_for(name):
    """What the section needs and this clone lacks, if anything."""
    if name in NEED_REFERENCE_DATA and not REFERENCE_DATA.is_dir():
        return "the reference data in ../shared/data"
    if name in NEED_HISTORY and not releases.is_in_history(releases.FIRST):
        return "the repository's whole history"
    return None


def rows_of(name):
    return list(SECTIONS[name]())
