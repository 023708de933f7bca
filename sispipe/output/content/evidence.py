"""What keeps a result from being settled: the premises that it rests on, and the figures that were not read."""

from sispipe.domain.formatting import joined, listed
from sispipe.output.content.outcomes import RunOutcome


def provisional_text(run: RunOutcome) -> str | None:
    """Say how many of a plant's functions are provisional."""
    count = run.provisional_functions
    return (
        f"{count:,} of {len(run.functions):,} functions {'is' if count == 1 else 'are'} provisional" if count else None
    )


def premise_texts(run: RunOutcome) -> list[str]:
    """Return a sentence and its remedy for each kind of premise."""
    return [premise.with_remedy for premise in run.result.rests_on]


def until_text(run: RunOutcome) -> str:
    """Name, briefly, what would settle the result."""
    unstated = [premise.input for premise in run.result.rests_on if premise.input != "printed"]
    steps = [f"{joined(unstated)} {'is' if len(unstated) == 1 else 'are'} given"] * bool(unstated)
    steps += ["the printed result is explained"] * (len(unstated) < len(run.result.rests_on))
    return f"until {', and '.join(steps)}"


def unread_text(run: RunOutcome) -> str | None:
    unread = run.result.unread
    if not unread:
        return None
    places = listed((entry.place for entry in unread), 3, "; ")
    return f"in {listed(entry.file for entry in unread)}: {places}"
