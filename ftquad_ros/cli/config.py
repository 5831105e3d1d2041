"""ftquad config"""

from argparse import ArgumentParser, Namespace

from ftquad_ros.cli.common import add_scenario, scenario_of
from ftquad_ros.errors import Status
from ftquad_ros.model.vehicle import with_error
from ftquad_ros.report.terminal import aligned, hover_lines
from ftquad_ros.scenario.shipped import share, shipped


def add_arguments(parser: ArgumentParser) -> None:
    add_scenario(parser, required=False)


def main(args: Namespace) -> Status:
    if args.words:
        scenario = scenario_of(args.words)
        print(scenario.to_yaml())
        print(
            "\n".join(
                f"# {line}"
                for line in hover_lines(with_error(scenario.vehicle, scenario.model_error))
            )
        )
        return Status.OK
    print(f"Shipped in {share() / 'config'}:")
    first_lines = {
        name: path.read_text("utf-8").partition("\n")[0] for name, path in shipped().items()
    }
    print(
        "\n".join(aligned((f"  {name}", line.lstrip("# ")) for name, line in first_lines.items()))
    )
    return Status.OK
