"""All that goes into a reproduction of the paper: the flights, the agreement and the verdicts."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from ftquad_ros.flight.loop import Flying, summary_only
from ftquad_ros.flight.summary import Summary
from ftquad_ros.scenario.scenario import Scenario, load_scenario
from ftquad_ros.study.paper import experiment
from ftquad_ros.study.paper.base import Base
from ftquad_ros.study.paper.claims import Verdict, verdicts
from ftquad_ros.study.paper.columns import FAULTS, LAPS, scenario_in_table, table_cases
from ftquad_ros.study.paper.experiment import Case, Results
from ftquad_ros.study.paper.traces import Trace, trace_of


class Reproduction(NamedTuple):
    base: Base
    results: Results  # what the tables show
    traces: Mapping[Case, Trace]
    defaults: Results | None  # to compare with, unless they are the base
    offline: Results | None = None  # where `results` came from the ROS nodes

    def verdicts(self) -> list[Verdict]:
        return verdicts(self.results, {case: trace.offset for case, trace in self.traces.items()})

    def with_results_of_nodes(self, results: Results) -> "Reproduction":
        return self._replace(results=results, offline=self.results)


def scenarios_of(base: Base) -> dict[Case, Scenario]:
    return {case: scenario_in_table(base.scenario, case) for case in table_cases(base.columns)}


def reproduce(
    base: Base,
    on_flight: Callable[[int, int], None] = lambda *_: None,
) -> Reproduction:
    """Flies everything in this process. `on_flight` hears how many are done, and of how many."""
    scenarios, usual = scenarios_of(base), load_scenario()
    traced = [Case(failed, LAPS[0], name) for failed in FAULTS for name in base.columns]
    compared = [] if base.scenario == usual else experiment.cases()
    for case in traced:
        Flying(scenarios[case], log=False)
    results: dict[Case, Summary] = {}
    traces: dict[Case, Trace] = {}
    defaults: dict[Case, Summary] = {}
    total = len(scenarios) + len(traced) + len(compared)

    def report() -> None:
        on_flight(len(results) + len(traces) + len(defaults), total)

    for case, scenario in scenarios.items():
        results[case] = summary_only(scenario)
        report()
    for case in traced:
        traces[case] = trace_of(scenarios[case])
        report()
    for case in compared:
        defaults[case] = summary_only(experiment.scenario_for(usual, case))
        report()
    return Reproduction(base, results, traces, defaults or None)
