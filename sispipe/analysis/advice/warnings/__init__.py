"""What may make the figures of the chosen design too good, or its input doubtful."""

from sispipe.analysis.advice.premises import Evidence
from sispipe.analysis.advice.warnings import common_cause, data, mission, rules
from sispipe.analysis.evaluator import Evaluator
from sispipe.domain.results.evaluation import Evaluation, Insight


def warnings_of(evaluator: Evaluator, chosen: Evaluation, insight: Insight, evidence: Evidence) -> tuple[str, ...]:
    study, design, has_parallel_stages = evaluator.study, chosen.design, evaluator.structure.has_parallel_stages
    told = {stage for premise in evidence.rests_on if premise.input == "beta" for stage in premise.stages}
    return (
        *evidence.warnings,
        *common_cause.about_common_cause(study, design, told),
        *common_cause.about_parallel_stages(study, design, has_parallel_stages),
        *data.about_constants(study, design, has_parallel_stages),
        *mission.about_the_long_run(evaluator, chosen),
        *mission.about_drift(evaluator, chosen),
        *mission.about_wear(study, design),
        *rules.about_annex_b(study, design),
        *rules.about_integrity(study, design),
        *rules.about_limits_without_sil(study, chosen),
        *data.about_missing_data(study, design),
        *data.about_doubtful_input(study, design),
        *data.about_data_sheets(study, design),
        *rules.about_omissions(evaluator, insight),
        *rules.about_thin_margin(study, chosen),
    )
