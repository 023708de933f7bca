import pytest

from benchmarks.certificates import certificate_study, network_of_certificates, subsystem_of_certificates
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.target import COST, PFD
from sispipe.search.space.structures import structure_of
from sispipe.search.stage_options.listing_methods import Listing, listing_method
from sispipe.search.stage_options.requirements import Requirements
from sispipe.study import load_study
from tests.support import row, study_of

PROOF, HEURISTIC = Requirements(for_proof=True), Requirements()
FEW, MANY = certificate_study(7, 0), certificate_study(12, 0)  # 330 and 1,820 multisets
PLAIN_PARALLEL = study_of(*(row("s", f"t{kind}", 1, pfd=0.1) for kind in range(30)), architecture={"max_units": 4})


@pytest.mark.parametrize(
    ("study", "requirements", "circumstances", "method"),
    [
        (MANY, Requirements(may_mix=False), {}, Listing.MULTISETS),
        (FEW, PROOF, {}, Listing.MULTISETS),
        (FEW, PROOF, {"max_rows": 100}, Listing.WITHIN_SEARCH),
        (FEW, PROOF, {"is_alone_in_plant": True}, Listing.PARETO_FRONT),
        (PLAIN_PARALLEL, PROOF, {}, Listing.MULTISETS),
        (PLAIN_PARALLEL, PROOF, {"has_overflowed": True}, Listing.WITHIN_SEARCH),
        (MANY, PROOF, {}, Listing.WITHIN_SEARCH),
        (MANY, HEURISTIC, {}, Listing.PARETO_FRONT),
        (MANY, Requirements(risk_floor=1e-4), {}, Listing.MULTISETS),
        (network_of_certificates(12, 0), PROOF, {}, Listing.CHEAPEST_FIRST),
        (subsystem_of_certificates(12, 0), PROOF, {}, Listing.CHEAPEST_FIRST),
        (network_of_certificates(12, 0), HEURISTIC, {}, Listing.MULTISETS),
        (network_of_certificates(12, 0), HEURISTIC, {"max_rows": 100}, Listing.CHEAPEST_FIRST),
    ],
)
def test_each_case(study, requirements, circumstances, method):
    structure = structure_of(Evaluator(load_study(study)), (PFD, COST))
    arguments = {"max_rows": 400_000} | circumstances
    assert listing_method(structure, structure.decisions[0], requirements, **arguments) is method
