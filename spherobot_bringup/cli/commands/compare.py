"""`spherobot compare`."""

from __future__ import annotations

import argparse
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from spherobot_bringup.cli.commands import planning, values
from spherobot_bringup.cli.commands.output_files import refuse_to_replace, with_file, writable
from spherobot_bringup.cli.outcome import Outcome
from spherobot_bringup.cli.terminal import progress
from spherobot_bringup.wording import counted
from spherobot_planners.errors import InputError
from spherobot_planners.wording import position_text

if TYPE_CHECKING:
    from spherobot_bringup.cli.comparison import Entrant
    from spherobot_planners.search.planner import Planner

SUMMARY = "compare planners over several seeds"
USAGE = "MAP [--start X,Y --goal X,Y] [--planners ID,ID] [options]"
DESCRIPTION = """\
Give several planners the same query, once for each seed, and compare their paths.
Without --start and --goal, two places far apart are chosen.
Settings for one planner follow its id, as in ant_colony:baseline=plain:ants=50.
--option sets one for every planner that has it."""
EXAMPLES = """\
examples:
  spherobot compare lab.yaml --plot planners.png --csv planners.csv
  spherobot compare lab.yaml --start 11,4.8 --goal 1.6,1.4 --seeds 20 \\
      --planners astar,ant_colony,ant_colony:shortcuts=false --option smoothing=false"""

_MOST_SEEDS = 10_000
_COLUMNS = {
    "length_m": ("length m", ".3f"),
    "length_sd_m": ("sd", ".3f"),
    "best_length_m": ("best", ".3f"),
    "turns": ("turns", ".1f"),
    "clearance_m": ("clearance m", ".3f"),
    "iterations": ("iterations", ".1f"),
    "time_s": ("time s", ".4f"),
    "energy_j": ("energy J", ".0f"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.conflict_handler = "resolve"  # --start and --planner differ from `plan`'s
    planning.add_map_and_start(parser)
    planning.add_options(parser)
    add = parser.add_argument_group("comparison").add_argument
    add("--start", type=values.place, metavar="X,Y", help="where the paths begin")
    add("--goal", type=values.place, metavar="X,Y", help="where they end")
    add(
        "--planners",
        "--planner",
        type=_entries,
        action="extend",
        metavar="ID,ID",
        help="the planners; may be repeated (default: all that suit the map)",
    )
    add("--seeds", type=_count, default=5, metavar="N", help="runs of each (default: %(default)s)")
    add("--csv", type=_table_file, metavar="FILE", help="write the table as CSV")
    add("--battery", "--reserve", help=argparse.SUPPRESS)


def execute(arguments: argparse.Namespace) -> Outcome:
    from spherobot_bringup.cli.comparison import Entrant, distant_ends
    from spherobot_planners.search.terrain.planner import grid_of

    if (arguments.start is None) != (arguments.goal is None):
        raise InputError("give both --start and --goal, or neither")
    if arguments.battery is not None:
        raise InputError("compare takes no --battery or --reserve")
    world = planning.read_map(arguments)
    refuse_to_replace(arguments.csv, planning.map_files(arguments.map))
    labels = list(dict.fromkeys(arguments.planners or _suited(world)))
    _refuse_unused_options(labels, arguments)
    seeds = range(arguments.seed, arguments.seed + arguments.seeds)
    for label in labels:  # so that no run is wasted on a mistake in the last
        planner = _planner(label, world, arguments, seeds[-1])
    start, goal = arguments.start, arguments.goal
    if start is None:
        start, goal = distant_ends(_planner("astar", world, arguments, 0))

    entrants = [Entrant(label) for label in labels]
    with progress("Comparing", arguments.seeds * len(entrants)) as update:
        for turn, seed in enumerate(seeds):
            for place, entrant in enumerate(entrants):
                update(f"{entrant.label}, seed {seed}", turn * len(entrants) + place)
                entrant.run(_planner(entrant.label, world, arguments, seed), seed, start, goal)
    if not any(entrant.runs for entrant in entrants):
        raise entrants[0].failures[arguments.seed]

    title = f"{position_text(start)} to {position_text(goal)}, {counted(arguments.seeds, 'seed')}"
    rows = [entrant.summary for entrant in entrants]
    lines = [f"From {title}", *_table(rows), *_remarks(entrants)]

    def write_table(file: Path) -> None:
        from spherobot_planners.files.writing import atomic_write, csv_text

        atomic_write(file, csv_text(list(rows[0]), [list(row.values()) for row in rows]))

    def plot(file: Path) -> None:
        from spherobot_bringup.report.comparison_plots import comparison_figure
        from spherobot_bringup.report.plots import save_figure

        heading, grid = f"{arguments.map.name}: {title}", grid_of(planner)
        save_figure(
            file, lambda: comparison_figure(grid, arguments.zones, entrants, start, goal, heading)
        )

    planners = [row | _details(entrant) for row, entrant in zip(rows, entrants, strict=True)]
    outcome = Outcome(lines, {"start": start, "goal": goal, "planners": planners})
    outcome = with_file(outcome, "Table", arguments.csv, write_table)
    return with_file(outcome, "Plot", arguments.plot, plot)


def _entries(text: str) -> list[str]:
    entries = [entry.strip() for entry in text.split(",")]
    for entry in entries:
        if not _parsed(entry)[0]:
            raise argparse.ArgumentTypeError(f"expected ids such as astar,regional, not {text!r}")
    return entries


def _parsed(entry: str) -> tuple[str, dict[str, Any]]:
    name, *options = entry.split(":")
    return name, dict(map(values.option, options))


def _table_file(text: str) -> Path:
    return writable(text, (".csv", ".txt"))


def _count(text: str) -> int:
    count = values.number(text)
    if not (isinstance(count, int) and 1 <= count <= _MOST_SEEDS):
        raise argparse.ArgumentTypeError(f"expected a count from 1 to {_MOST_SEEDS}, not {text!r}")
    return count


def _suited(world: Any) -> list[str]:
    from spherobot_planners.search.registry import PLANNERS
    from spherobot_planners.world.terrain import Terrain

    is_level = not isinstance(world, Terrain)
    return [name for name in PLANNERS.ids() if not (is_level and PLANNERS[name].weighs_energy)]


def _setting_names(entry: str) -> set[str]:
    from spherobot_planners.search.registry import PLANNERS

    return set(PLANNERS[_parsed(entry)[0]].settings_class.definitions())


def _refuse_unused_options(entries: list[str], arguments: argparse.Namespace) -> None:
    from spherobot_planners.settings import unknown_name

    known = set().union(*map(_setting_names, entries))
    for name, _ in arguments.option:
        if name not in known:
            raise InputError(f"--option: {unknown_name('setting', name, known)}")
    if "seed" in dict(arguments.option) or any("seed" in _parsed(e)[1] for e in entries):
        raise InputError("compare sets the seeds itself; use --seed for the first and --seeds")


def _planner(entry: str, world: Any, arguments: argparse.Namespace, seed: int) -> Planner:
    """An entry's own settings come before the flags and `--option`."""
    (name, own), known = _parsed(entry), _setting_names(entry)
    options = {key: value for key, value in arguments.option if key in known} | own
    overridden = dict.fromkeys(own.keys() & planning.PLANNER_FLAGS)
    changes = {"planner": name, "option": list(options.items()), "seed": seed, **overridden}
    return planning.planner_for(world, argparse.Namespace(**vars(arguments) | changes))


def _table(rows: list[dict[str, Any]]) -> Iterator[str]:
    shown = {k: v for k, v in _COLUMNS.items() if any(row[k] is not None for row in rows)}
    texts = [["planner", "solved", *(heading for heading, _ in shown.values())]]
    for row in rows:
        numbers = (
            "-" if row[k] is None else format(row[k], spec) for k, (_, spec) in shown.items()
        )
        texts.append([row["planner"], f"{row['solved']}/{row['runs']}", *numbers])
    first, *widths = (max(map(len, column)) for column in zip(*texts, strict=True))
    for label, *cells in texts:
        yield "  ".join([label.ljust(first), *map(str.rjust, cells, widths)])


def _remarks(entrants: list[Entrant]) -> Iterator[str]:
    for entrant in entrants:
        notes = [note for run in entrant.runs for note in run.notes]
        notes += map(str, entrant.failures.values())
        for note in dict.fromkeys(notes):
            yield f"Note: {entrant.label}, {counted(notes.count(note), 'run')}: {note}"


def _details(entrant: Entrant) -> dict[str, Any]:
    return {
        "paths": [
            {
                "seed": run.seed,
                **run.measures,
                "notes": run.notes,
                "points": run.path.points,
                "history_m": run.history,
            }
            for run in entrant.runs
        ],
        "failures": [
            {"seed": seed, "error": type(error).__name__, "reason": str(error)}
            for seed, error in entrant.failures.items()
        ],
    }
