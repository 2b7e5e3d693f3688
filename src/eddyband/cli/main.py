"""The command line: its options, and how a failure is shown."""

import argparse
import io
import os
import re
import signal
import sys
from collections.abc import Sequence
from importlib.metadata import version
from typing import Any, get_args

from eddyband.cli import values
from eddyband.config.keys import MAX_MEMBERS, MAX_RANKS, SolverName, StudyKind
from eddyband.errors import EddybandError
from eddyband.model.shipped import DEFAULT_MODEL, SHIPPED

_INTERRUPTED = 128 + signal.SIGINT  # as shells report it
_NEGATIVE = re.compile(r"^-(\d+\.?\d*[eE][-+]?\d+$|[,;<(uvwcC]|\d+\*)")

_WITHOUT_THE_DEMO = (
    " The demo needs openfoam.com's OpenFOAM: with the Foundation's, uncomment the config's "
    "entries for your own flow, and name that study."
)


def main(argv: Sequence[str] | None = None) -> int:
    """Run one command, and return the exit status."""
    # argparse takes -1e-3 and the column -uv for options, but not once a blank is in it.
    words = sys.argv[1:] if argv is None else argv
    options = _parser().parse_args([_NEGATIVE.sub(r" \g<0>", word) for word in words])
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A path or title may hold characters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace", line_buffering=True)
    try:
        return _run(**vars(options))
    except EddybandError as error:
        print(f"Error: {error}", file=sys.stderr)
    except OSError as error:
        where = f"{error.filename}: " if error.filename else ""
        print(f"Error: {where}{error.strerror or error}.", file=sys.stderr)
    except KeyboardInterrupt:
        print("\nInterrupted. Run the same command again to go on.", file=sys.stderr)
        return _INTERRUPTED
    return 1


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="eddyband",
        description="Correct a k-omega SST solution from OpenFOAM, and put a band on it.",
    )
    parser.add_argument("--version", action="version", version=f"eddyband {version('eddyband')}")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", required=True
    )

    def command(name: str, summary: str) -> argparse.ArgumentParser:
        return commands.add_parser(name, help=summary, description=f"{name}: {summary}.")

    _predict_options(command("predict", "solve an ensemble on a case of your own"))
    _compare_options(command("compare", "give the differences between designs, with their bands"))
    _polar_options(command("polar", "give lift, drag and moment over the free stream's angle"))
    summary = "predict with a model that has learned from your measurements"
    _predict_options(command("assimilate", summary), needs_tables=True)
    _apply_options(command("apply", "copy a case, and put the live closure into its own solver"))
    _export_options(command("export", "write one member, or the mean, as a plain case"))
    init = command("init", "make a working folder with a short config")
    init.add_argument("folder", metavar="DIR", type=values.path)
    template = command("template", "write one of our cases, with its measured data")
    template.add_argument("name", metavar="NAME", help="such as step, or diffuser,angle=7")
    template.add_argument("--out", metavar="NEW", type=values.path, required=True)
    command("doctor", "show what is installed, and how to mend what is not")
    return parser


def _compare_options(parser: argparse.ArgumentParser) -> None:
    _predict_options(parser, cases="+")
    add = parser.add_argument_group("goal").add_mutually_exclusive_group().add_argument
    add("--minimise", "--minimize", metavar="Q", type=values.goal, help="such as dp, Cd or Fx@wing")
    add("--maximise", "--maximize", metavar="Q", type=values.goal, help="such as Cpr or Cl")


def _polar_options(parser: argparse.ArgumentParser) -> None:
    angles = "of the free stream, in degrees from the flow's x axis"
    add = parser.add_argument
    add("--angles", metavar="A", type=values.angle, nargs="+", required=True, help=angles)
    _predict_options(parser)


def _predict_options(
    parser: argparse.ArgumentParser,
    cases: str | None = None,
    needs_tables: bool = False,
) -> None:
    add, case = parser.add_argument, "a steady RANS case; it is only read"
    add("case", metavar="CASE", type=values.path, nargs=cases, help=case)
    add("--out", metavar="DIR", type=values.path, required=True, help="folder for the results")
    models = f"{', '.join(SHIPPED)}, or a file (default: {DEFAULT_MODEL})"
    add("--model", default=DEFAULT_MODEL, help=models)
    members = values.whole(2, MAX_MEMBERS)
    solved = "solve N (default: 100; designed solves stand for them in 3D or with a live model)"
    add("--members", metavar="N", type=members, help=solved)
    cores = len(os.sched_getaffinity(0))
    add("--cores", metavar="N", type=values.whole(1), default=cores, help="default: all")

    add = parser.add_argument_group("scales, estimated unless given").add_argument
    add("--length", metavar="H", type=values.positive, help="height of the hill, step or body")
    add("--velocity", metavar="U", type=values.positive, help="bulk or free-stream velocity")
    add("--stations", metavar="X", type=values.coordinate, nargs="+", help="profile positions x/H")

    vector: dict[str, Any] = {"metavar": ("X", "Y", "Z"), "type": values.coordinate, "nargs": 3}
    add = parser.add_argument_group("Cd and Cl, by default as in forceCoeffs").add_argument
    add("--patches", metavar="WALL", nargs="+", help="the walls whose force counts")
    add("--drag-direction", **vector, help="default: that of the free stream")
    add("--lift-direction", **vector, help="default: at right angles to the drag")
    add("--area", metavar="A", type=values.positive, help="reference area")

    add = parser.add_argument_group("output").add_argument
    add("--probe", **vector, action="append", help="report U, p and k here; may be repeated")
    line: dict[str, Any] = vector | {"metavar": 2 * vector["metavar"], "nargs": 6}
    add("--line", **line, action="append", help="likewise along a line, with a plot")
    add("--figures", choices=("main", "all"), default="all", help="main is quicker, with fewer")

    add = parser.add_argument_group("errors beside the model's").add_argument
    add(
        "--uncertain",
        metavar="NAME=SIZE",
        type=values.uncertain_input,
        nargs="+",
        action="extend",
        help="one sigma of speed, viscosity or inlet_turbulence, such as speed=2%%, or of the "
        "angle in degrees",
    )
    grids = "the same design on one or two other meshes"
    add("--grids", metavar="CASE", type=values.path, nargs="+", action="extend", help=grids)

    add = parser.add_argument_group("comparison with data").add_argument
    add("--reference", metavar="TABLE", help="a table, or `fields` for those in CASE")
    tables = "profiles, wall data or forces"
    add("--measurements", metavar="TABLE", nargs="+", required=needs_tables, help=tables)
    units = "the tables' units of length and velocity, if their headers give none"
    add("--measured-in", metavar=("L", "U"), type=values.positive, nargs=2, help=units)
    add(
        "--columns",
        metavar="NAME",
        nargs="+",
        action="append",
        help="a table's columns in order, such as x[mm] y/H u/U - uv/U^2, where - skips one; or "
        "pairs such as AoA=alpha. Give it once for all tables, or once for each.",
    )
    add("--density", metavar="RHO", type=values.positive, help="for taps in Pa and forces in N")
    error = "one sigma of values without a column of errors: in their own unit, or such as 2%%"
    add("--error", metavar="E", type=values.error, help=error)
    add("--reference-label", metavar="TEXT", help="what the report calls it (default: reference)")

    add = parser.add_argument_group("solving").add_argument
    own = "own runs CASE with its own solver (default: auto)"
    add("--solver", type=str.lower, choices=get_args(SolverName), help=own)
    ranks = values.whole(1, MAX_RANKS)
    add("--ranks", metavar="N", type=ranks, help="MPI ranks of each solve (default: chosen)")
    add("--seed", metavar="N", type=values.whole(0), help="seeds the members (default: 0)")
    add("--max-failed", metavar="PART", type=values.fraction, help="of members (default: 0.05)")
    add("--allow-code", action="store_true", help="run code and libraries that CASE carries")


def _apply_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("case", metavar="CASE", type=values.path, help="a RANS case; it is only read")
    add("--out", metavar="NEW", type=values.path, required=True, help="a new folder for the copy")
    add("--model", default="live", help="live (default), or the file of a live model")
    gain = "scales the correction: 1 (default) is the model, and 0 is SST"
    add("--gain", metavar="G", type=values.real, default=1.0, help=gain)


def _export_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    source = "the --out folder of predict, or results/ensembles/<flow>/<setting>"
    add("ensemble", metavar="ENSEMBLE", type=values.path, help=source)
    add("--out", metavar="DIR", type=values.path, required=True, help="a new folder for the case")
    add("--member", metavar="N", type=values.member, help="from 0, or mean (the default)")


def _run(command: str, **options: Any) -> int:
    """Each command imports its own code, so that --help and a mistyped option answer at once."""
    if command in get_args(StudyKind):
        from eddyband.dag.job_server import job_server

        with job_server():  # first, so that its imports and ours run side by side
            _study(command, **options)
    elif command == "template":
        from eddyband.cli.template import write_template

        write_template(**options)
    elif command == "apply":
        from eddyband.cli.apply import apply_and_report

        apply_and_report(**options)
    elif command == "export":
        from eddyband.cli.export import export

        export(options["ensemble"], options["out"], options["member"])
    elif command == "init":
        from eddyband.cli.init import init
        from eddyband.foam.install import installed_line

        init(options["folder"])
        caveat = _WITHOUT_THE_DEMO if installed_line().is_foundation else ""
        print(
            f"Made {options['folder']}. There, `snakemake --cores all` runs the demo, "
            f"and config/config.yaml takes your own flows.{caveat}"
        )
    else:
        from eddyband.cli.doctor import doctor

        return 0 if doctor() else 1
    return 0


def _study(command: Any, **options: Any) -> None:
    from eddyband.cli.request import Request

    if command == "compare":
        from eddyband.cli.compare import compare

        goal = {key: options.pop(key) for key in ("minimise", "maximise")}
        compare([Request(**options | {"case": case}) for case in options["case"]], goal)
    elif command == "polar":
        from eddyband.cli.polar import polar

        angles = options.pop("angles")
        polar(Request(**options), angles)
    else:
        from eddyband.cli.predict import predict

        predict(Request(**options), command)
