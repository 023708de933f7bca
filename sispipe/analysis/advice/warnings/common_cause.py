"""Common cause that a study leaves out."""

from collections.abc import Iterator

from sispipe.domain.formatting import listed
from sispipe.domain.study import Study
from sispipe.domain.system.design import Design


def about_common_cause(study: Study, design: Design, has_parallel_stages: bool) -> Iterator[str]:
    """The published studies of the mission model leave common cause out by definition, and get no warning."""

    def is_real_hardware(name: str) -> bool:
        certified = (device.lambda_du_per_hour is not None for device in study.devices_of(design, name))
        return study.model.has_tests or any(certified)

    def has_beta(name: str) -> bool:
        return bool(study.stage(name).beta) or any(device.beta for device in study.devices_of(design, name))

    redundant = [name for name, stage in design.stages.items() if len(stage.units) > stage.vote]
    if unprotected := [name for name in redundant if not has_beta(name) and is_real_hardware(name)]:
        yield (
            f"Common cause is left out (beta = 0) of the redundant {listed(unprotected)}, so the figures are "
            "optimistic. Set architecture.beta; 0.02 to 0.1 is usual."
        )
    if has_parallel_stages and any(has_beta(name) or is_real_hardware(name) for name in design.stages):
        yield (
            "Common cause acts within a stage only: parallel stages of the network count as independent (beta = 0 "
            "between them), so the figures are optimistic. Make them a voted subsystem with a beta."
        )


def about_subsystems(study: Study, design: Design) -> Iterator[str]:
    for subsystem in study.function.voted_subsystems:
        has_beta = subsystem.beta or any(device.beta for device in study.devices_of(design, *subsystem.stages))
        if subsystem.is_redundant and not has_beta:
            yield (
                f"Common cause is left out (beta = 0) between the stages of {subsystem.name}, so the figures are "
                f"optimistic. Set architecture.subsystems.{subsystem.name}.beta."
            )
