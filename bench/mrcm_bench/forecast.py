"""What 'mrcm plan' predicts, over what real runs count; and its weak scaling.

Ranks past the cores share them, so no time is compared. The weak efficiency is a prediction: one core's time for its
cube of log-normal cells, over that of many cores with such a cube each.
"""

import argparse
import json
import tempfile
from pathlib import Path
from typing import Any

from .launch import grid_text, mrcm
from .models import add_data_argument, model_arguments
from .tables import print_table

COUNTS = ("peak_memory_bytes", "messages", "message_bytes", "interface_unknowns")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_data_argument(parser)
    parser.add_argument("--models", default="lognormal,spe10", help="default: %(default)s")
    parser.add_argument("--ranks", default="1,8,64")
    parser.add_argument("--levels", default="1,3")
    parser.add_argument(
        "--edge", type=int, default=128, help="cells along the built-in models, and along a core's cube"
    )
    parser.add_argument("--rates", type=Path, help="from 'mrcm-bench kernels --json'; default: as 'mrcm plan' measures")


def ratios(model: list[str], ranks: int) -> dict[str, Any]:
    plan = mrcm("plan", *model, "--ranks", ranks, "--threads", 1)
    real = mrcm("solve", *model, "--pin", "none", ranks=ranks, pinned=False)
    pairs = {key: (plan[key], real[key]) for key in COUNTS}
    pairs |= {f"flops of {key}": (plan["flops"][key], real["flops"][key]) for key in real["flops"]}
    return {"iterations": real["iterations"]} | {key: a / b if b else None for key, (a, b) in pairs.items()}


def weak_scaling(edge: int, rates: Path) -> list[dict[str, Any]]:
    plans = [
        mrcm(
            *("plan", "lognormal", "--grid", grid_text([edge * cores] * 3), "--period", grid_text([edge] * 3)),
            *("--ranks", cores**3, "--threads", 1, "--rates", rates),
        )
        for cores in (1, 4, 10, 32)
    ]
    return [
        {
            "ranks": plan["ranks"],
            "levels": plan["levels"],
            "MiB a rank": round(plan["peak_memory_bytes"] / 2**20),
            "seconds": plan["seconds"]["total"],
            "above the blocks or ranks": plan["seconds"]["top"],
            "efficiency": f"{plans[0]['seconds']['total'] / plan['seconds']['total']:.0%}",
        }
        for plan in plans
    ]


def run(arguments: argparse.Namespace) -> None:
    rows = []
    with tempfile.TemporaryDirectory() as scratch:
        for name in arguments.models.split(","):
            model = model_arguments(name, arguments.data, Path(scratch), arguments.edge) or []
            for levels in arguments.levels.split(",") if model else []:
                for ranks in map(int, arguments.ranks.split(",")):
                    found = ratios([*model, "--levels", levels], ranks)
                    rows.append({"model": name, "levels": levels, "ranks": ranks, **found})
        if rows:
            print_table(rows, "Prediction over measurement")
        rates = arguments.rates or Path(scratch) / "rates.json"
        if not arguments.rates:
            rates.write_text(json.dumps({"rates": mrcm("plan", "lognormal")["rates"]}))
        print_table(weak_scaling(arguments.edge, rates), f"Predicted weak scaling, {arguments.edge}^3 cells a core")
