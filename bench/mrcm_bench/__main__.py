"""The command line of mrcm-bench."""

import argparse
import sys

from . import accuracy, against, forecast, growth, kernels, modflow, opm, packing, paper, peers, reuse, text
from .launch import BenchError


def main() -> int:
    parser = argparse.ArgumentParser(prog="mrcm-bench", description="Benchmarks of mrcm. Run it without mpirun.")
    commands = parser.add_subparsers(required=True, metavar="BENCHMARK")
    for module in (peers, against, accuracy, reuse, growth, forecast, kernels, packing, paper, text, opm, modflow):
        about = module.__doc__ or ""
        command = commands.add_parser(module.__name__.split(".")[-1], help=about.splitlines()[0], description=about)
        module.add_arguments(command)
        command.set_defaults(run=module.run)
    arguments = parser.parse_args()
    try:
        arguments.run(arguments)
    except (BenchError, OSError) as error:
        print(f"mrcm-bench: {error}", file=sys.stderr)
        return 1
    return 0


sys.exit(main())
