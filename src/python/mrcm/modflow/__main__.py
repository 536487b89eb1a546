"""python -m mrcm.modflow FOLDER --out DIR"""

from __future__ import annotations

import argparse
import json
import signal
import sys
import time
from typing import Any

from .._errors import Error, InputError, NotConverged
from . import run


class _Progress:
    """A line that is rewritten on a terminal, and a line now and then in a log."""

    def __init__(self) -> None:
        self.start = self.last = time.monotonic()
        self.is_terminal, self.shown = sys.stderr.isatty(), False

    def __call__(self, step: dict[str, Any], _heads: Any) -> None:
        if time.monotonic() - self.last < (0.5 if self.is_terminal else 30):
            return
        self.last, self.shown = time.monotonic(), self.is_terminal
        line = f"{self.last - self.start:.0f} s: period {step['period']}, step {step['step']}, time {step['time']:g}"
        print(f"\r\033[K{line}" if self.is_terminal else f"{line}\n", end="", file=sys.stderr, flush=True)

    def clear(self) -> None:
        print("\r\033[K" * self.shown, end="", file=sys.stderr)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser("python -m mrcm.modflow", description="Runs a MODFLOW 6 simulation.")
    parser.add_argument("folder", help="that holds mfsim.nam")
    parser.add_argument("--out", metavar="DIR", help="where to write the head file, the last arrays and the budget")
    parser.add_argument("--json", action="store_true", help="prints the report as JSON, and nothing else")
    parser.add_argument("--tol", help="bound on the relative residual of each solve; default 1e-8")
    parser.add_argument("--max-iterations", metavar="N", help="of each solve; past it, exit 3")
    parser.add_argument("--max-rounds", metavar="N", type=int, help="for the water table, and for rivers and drains")
    parser.add_argument("--factor", metavar="cholmod|lanes", help="who factors small leaves")
    return parser


def _summarize(report: dict[str, Any]) -> None:
    steps, budget = report["steps"], dict(report["budget"])
    closure = budget.pop("closure")
    print("model       {}: {} layers, {} rows, {} columns".format(report["model"], *report["grid"][::-1]))
    print(f"steps       {len(steps)}, to a time of {steps[-1]['time']:.9g}, in {report['iterations']} iterations")
    print("heads       {min:.9g} to {max:.9g}".format(**report["heads"]))
    print(f"budget      of the last step; in and out differ by {abs(closure):.1e}")
    for kind, rates in budget.items():
        print(f"  {kind:<10}{rates['in']:.9g} in, {rates['out']:.9g} out")
    print("time        {total:.3g} s, of which reading took {read:.3g}".format(**report["seconds"]))
    for note in report["notes"]:
        print(f"note        {note}")


def main() -> int:
    options = vars(_parser().parse_args())
    as_json, progress = options.pop("json"), _Progress()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that unfinished files are removed
    try:
        try:
            result = run(options.pop("folder"), after_step=progress, **options)
        finally:
            progress.clear()
    except (Error, OSError, ImportError, KeyboardInterrupt) as error:
        print(f"mrcm: {str(error) or 'interrupted'}", file=sys.stderr)
        return 2 if isinstance(error, InputError) else 3 if isinstance(error, NotConverged) else 1
    if as_json:
        print(json.dumps(result.report, indent=2))
    else:
        _summarize(result.report)
    return 0


if __name__ == "__main__":
    sys.exit(main())
