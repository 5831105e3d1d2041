"""ftquad config"""

from argparse import ArgumentParser, Namespace

from ftquad_ros.cli.common import add_controller, add_scenario, scenario_of
from ftquad_ros.cli.key_table import key_page
from ftquad_ros.errors import Status
from ftquad_ros.report.terminal import aligned, hover_lines
from ftquad_ros.scenario.shipped import share, shipped
from ftquad_ros.study.campaign.file import FOLDER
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
        print(
            "\n".join(
                f"# {line}"
                for line in hover_lines(with_error(scenario.vehicle, scenario.model_error))
            )
        )
        return Status.OK
    print(f"Shipped in {share() / 'config'}:", *_listing("config"), sep="\n")
    print(f"\nFor `ftquad campaign`, in {share() / FOLDER}:", *_listing(FOLDER), sep="\n")
    return Status.OK


def _listing(folder: str) -> list[str]:
    """Each file's name, with the comment on its first line."""
    return aligned(
        (f"  {name}", path.read_text("utf-8").partition("\n")[0].lstrip("# "))
        for name, path in shipped(folder).items()
    )
