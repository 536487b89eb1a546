"""TDIS, STO and OC: the time steps, which of them are steady, and which are saved."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._errors import InputError
from ._scope import has_block, packages_of


class Step(NamedTuple):
    period: int  # from 0, as is `number`
    number: int
    length: float
    is_steady: bool
    period_time: float  # at its end, as is `time`
    time: float
    is_saved: bool


def _lengths(period: int, row: Any, is_steady: bool) -> list[float]:
    length, count, growth = float(row[0]), int(row[1]), float(row[2])
    with np.errstate(all="ignore"):
        shares = growth ** np.arange(max(count, 0), dtype=float)
        lengths = length * shares / shares.sum()
    if count < 1 or not np.all(np.isfinite(lengths) & ((lengths > 0) | (is_steady and length == 0))):
        raise InputError(
            f"TDIS, period {period + 1}: times must rise, but PERLEN, NSTP and TSMULT are "
            f"{length:g}, {count} and {growth:g}"
        )
    return list(lengths.tolist())


def _saves(rule: Any, number: int, count: int) -> bool:
    """A rule is a row of OC, such as HEAD FREQUENCY 2. Steps count from 1."""
    words = (
        " ".join(str(word) for word in rule if word is not None)
        .lower()
        .translate(str.maketrans("[](),", "     "))
        .split()
    )
    numbers = [int(float(word)) for word in words[2:] if word.replace(".", "").isdigit()]
    chosen = {"all": [number], "first": [1], "last": [count], "steps": numbers}.get(words[1])
    return words[0] == "head" and (
        number in chosen if chosen is not None else any(n and number % n == 0 for n in numbers)
    )


def _all_steps(simulation: Any, model: Any) -> Iterator[Step]:
    rows, periods = simulation.tdis.perioddata.get_data(), simulation.tdis.nper.get_data() or 1
    if rows is None or len(rows) < periods:
        raise InputError(f"TDIS: NPER is {periods}, but PERIODDATA has fewer rows")
    storage, control = packages_of(model, "sto"), packages_of(model, "oc")
    is_steady, start = not storage, 0.0
    rules: Any = []
    for period, row in enumerate(rows[:periods]):
        for sto in storage:
            is_steady = bool(sto.steady_state.get_data(period) or (is_steady and not sto.transient.get_data(period)))
        for oc in (oc for oc in control if has_block(oc, period)):
            rules = oc.saverecord.get_data(period)
        lengths, time = _lengths(period, row, is_steady), 0.0
        for number, length in enumerate(lengths):
            time = float(row[0]) if number + 1 == len(lengths) else time + length
            is_saved = rules is not None and any(_saves(rule, number + 1, len(lengths)) for rule in rules)
            yield Step(period, number, length, is_steady, time, start + time, is_saved)
        start += time


def steps_of(simulation: Any, model: Any) -> list[Step]:
    """If OC saves no head, each period's last is saved."""
    steps = list(_all_steps(simulation, model))
    if any(step.is_saved for step in steps):
        return steps
    return [step._replace(is_saved=not after or after.number == 0) for step, after in zip(steps, [*steps[1:], None])]
