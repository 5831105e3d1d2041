"""ftquad config"""

import logging
from argparse import ArgumentParser, Namespace

from ftquad_ros.cli.common import add_controller, add_scenario, scenario_of
from ftquad_ros.cli.key_table import key_page
from ftquad_ros.errors import InputError, Status, blamed, printable
from ftquad_ros.jit import can_compile
from ftquad_ros.model.aerodynamics import has_aerodynamics
from ftquad_ros.model.hover import can_hover, without
from ftquad_ros.model.vehicle import HEALTHY, Vehicle, pairs
from ftquad_ros.report.terminal import aligned, drag_line, hover_lines, loss_name
from ftquad_ros.scenario.advice import healths_after_faults
from ftquad_ros.scenario.scenario import Scenario
from ftquad_ros.scenario.shipped import share, shipped
from ftquad_ros.study.campaign.file import FOLDER
from ftquad_ros.study.hover_trial import why_not_held
from ftquad_ros.world.model_error import with_error


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser, required=False)
    add_controller(parser)
    parser.add_argument(
        "--keys", action="store_true", help="print every key with its default, as Markdown"
    )


def main(args: Namespace) -> Status:
    if args.keys:
        print(key_page(scenario_of(args.words, args.controller)))
        return Status.OK
    if args.words or args.controller:
        scenario = scenario_of(args.words, args.controller)
        print(scenario.to_yaml())
        vehicle = with_error(scenario.vehicle, scenario.model_error)
        lines = [] if has_aerodynamics(vehicle) else [drag_line(scenario.vehicle)]
        lines += [*_trials(scenario, vehicle), *hover_lines(vehicle)]
        print("\n".join(f"# {line}" for line in lines))
        return Status.OK
    print(f"Shipped in {share() / 'config'}:", *_listing("config"), sep="\n")
    print(f"\nFor `ftquad campaign`, in {share() / FOLDER}:", *_listing(FOLDER), sep="\n")
    return Status.OK


def _trials(scenario: Scenario, vehicle: Vehicle) -> list[str]:
    """Flies each level hover, and warns where the scenario needs one that is not held."""
    if scenario.is_external:
        return []
    controller = scenario.chosen_controller()
    if controller.stage.heavy and not can_compile():
        return [f"Without numba, the {controller.name} controller's hover is not tried"]
    needed = {HEALTHY: "with no loss"}
    for name, health in healths_after_faults(scenario):
        needed.setdefault(health, f"after faults.{name}")
    a, b, c, d = (index + 1 for index in pairs(vehicle))
    losses = [[], [a], [a, b], [c], [c, d]] if can_compile() else []
    names = {without(lost): f"with {loss_name(lost)}" for lost in losses}
    names |= {health: who for health, who in needed.items() if health not in names}
    rows = []
    for health, name in names.items():
        if not can_hover(vehicle, health):
            continue
        try:
            why = why_not_held(scenario, health)
        except Exception as error:
            if not (isinstance(error, InputError) or blamed(error)):
                raise
            return [printable(f"No trial hover could be flown: {error!r}")]
        rows.append((f"Trial hover {name}:", f"not held, {why}" if why else "held"))
        if why and health in needed:
            logging.getLogger(__name__).warning(
                f"these settings do not hold the {'spinning ' * (health != HEALTHY)}hover "
                f"{needed[health]}: in a trial it {why}; `ftquad tune` searches for gains that do"
            )
    return aligned(rows)


def _listing(folder: str) -> list[str]:
    """Each file's name, with the comment on its first line."""
    return aligned(
        (f"  {name}", path.read_text("utf-8").partition("\n")[0].lstrip("# "))
        for name, path in shipped(folder).items()
    )
