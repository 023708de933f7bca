"""K-out-of-N voting over channels that are independent but for common-cause shocks."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import Protocol

import numpy as np

from sispipe.analysis.batch import Floats, Indices, Mask


class Vote(Protocol):
    """A vote is over the channels of a stage or the stages of a subsystem, by row."""

    @property
    def vote(self) -> int: ...

    @property
    def present(self) -> Mask: ...

    @property
    def unit_counts(self) -> Indices: ...


def either(first: Floats, second: Floats) -> Floats:
    """Return the probability of one or both of two independent events, without cancellation."""
    return first + (1 - first) * second


def hazard(probability: Floats) -> Floats:
    """Return -ln(1 - p), which adds up in series. Certain failure maps to a finite value that maps back to one."""
    with np.errstate(divide="ignore"):
        return np.minimum(-np.log1p(-np.minimum(probability, 1.0)), 750.0)


def add_channel(by_working: Floats, up: Floats, down: Floats) -> Floats:
    """Update probabilities by the number of working channels (axis 0); what passes the last entry is dropped."""
    updated = by_working * down
    updated[1:] += by_working[:-1] * up
    return updated


def too_few_work(down: Iterable[Floats], vote: int) -> Floats:
    """Return the probability that fewer than `vote` of some independent channels work."""
    first, *others = down
    if vote == 1:
        return reduce(np.multiply, others, first)
    by_working = np.zeros((vote, *first.shape))
    by_working[0], by_working[1:2] = first, 1 - first
    for probability in others:
        by_working = add_channel(by_working, 1 - probability, probability)
    return by_working.sum(axis=0)


@dataclass(frozen=True)
class JointOutage:
    """In a joint outage, common cause has put some channels down together."""

    channels: Mask  # by row and channel
    probability: Floats  # by row and instant

    @property
    def possible_rows(self) -> slice | Indices:
        """These are the rows in which it can occur. Where all can, a slice spares a copy."""
        is_possible = self.probability.any(axis=1)
        return slice(None) if is_possible.all() else np.flatnonzero(is_possible)


def exclusive_outages(independent: Iterable[JointOutage], none: JointOutage) -> list[JointOutage]:
    """Turn outages that may overlap into cases that exclude each other. Given its case, channels are independent."""
    cases = [none]
    for outage in independent:
        outcomes = (
            JointOutage(channels, case.probability * share)
            for case in cases
            for channels, share in (
                (case.channels, 1 - outage.probability),
                (case.channels | outage.channels, outage.probability),
            )
        )
        cases = [case for case in merged_cases(outcomes) if case.probability.any()]
    return cases


def merged_cases(cases: Iterable[JointOutage]) -> list[JointOutage]:
    """Of cases that exclude each other, those that put the same channels down become one."""
    merged: dict[bytes, JointOutage] = {}
    for case in cases:
        same = merged.get(key := case.channels.tobytes())
        merged[key] = case if same is None else JointOutage(case.channels, case.probability + same.probability)
    return list(merged.values())


@dataclass(frozen=True)
class ChannelStates:
    """These are the chances of being down at a set of instants. All the parts are independent of each other."""

    own: Floats  # by row, channel and instant; one for an absent channel
    shock: Floats  # by row and instant: common cause has defeated the vote
    outages: tuple[JointOutage, ...] = ()  # common cause that fails too few channels to defeat the vote alone

    def __getitem__(self, rows: slice | Indices | Mask) -> "ChannelStates":
        outages = (JointOutage(outage.channels[rows], outage.probability[rows]) for outage in self.outages)
        return ChannelStates(self.own[rows], self.shock[rows], tuple(outages))

    @property
    def no_outage(self) -> JointOutage:
        return JointOutage(np.zeros(self.own.shape[:2], dtype=bool), np.ones(self.shock.shape))

    @cached_property
    def cases(self) -> list[JointOutage]:
        return exclusive_outages(self.outages, self.no_outage)

    def independent_cases(self) -> Iterator[tuple[Floats, Floats]]:
        """Return each case's probability, and in that case the channels' chances of being down, laid out like `own`."""
        for case in self.cases:
            yield case.probability, np.maximum(self.own, case.channels[..., None])

    def voted_down(self, vote: int) -> Floats:
        """Return the chance that the vote is lost, by row and instant, without the shock that defeats it."""
        if not self.outages:
            return too_few_work(self.own.swapaxes(0, 1), vote)
        total = np.zeros(self.shock.shape)
        for case in self.cases:
            rows = case.possible_rows
            down = self.own[rows].copy()
            down[case.channels[rows]] = 1.0
            total[rows] += case.probability[rows] * too_few_work(down.swapaxes(0, 1), vote)
        return total

    def stage_down(self, vote: int) -> Floats:
        """Return the probability that fewer than `vote` channels work, by row and instant."""
        return either(self.shock, self.voted_down(vote))
