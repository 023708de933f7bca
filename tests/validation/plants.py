"""Random fixed plants whose functions guard one hazard together."""

from tests.validation import designs

_LAYOUTS = [
    [["a", "c"], ["b", "c"]],
    [["group", "c"], ["group", "d"]],
    [["group", "c"], ["b", "d"]],
    [["group"], ["other", "d"]],
    [["group", "d"], ["a", "c"], ["b", "c", "d"]],
]


def guarded(draw):
    """The hazard's frequency is the chance that all its functions fail."""
    layout = draw.choice(_LAYOUTS)
    groups = {
        name: {"stages": list(stages), "vote": 1, "beta": draw.choice([0, 0.05, 0.1])}
        for name, stages in {"group": "ab", "other": "bc"}.items()
        if any(name in blocks for blocks in layout)
    }
    used = {stage for blocks in layout for block in blocks for stage in groups.get(block, {}).get("stages", block)}
    functions = {f"SIF-{number}": {"stages": blocks} for number, blocks in enumerate(layout, start=1)}
    causes = {"Control fails": {"per_year": 1, "functions": list(functions)}}
    return designs._study(
        designs._stages(draw, sorted(used), 2, is_poor=True),
        {"subsystems": groups},
        functions=functions,
        hazards={"Overflow": {"tolerable_per_year": 1, "beta": 0, "causes": causes}},
    )
