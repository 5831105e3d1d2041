"""The simulator's half of a flight, a step at a time, for when the controller is elsewhere."""

from ftquad_ros.control.autopilot import Memory
from ftquad_ros.control.detour import Detour, reference_at
from ftquad_ros.flight.referee import FLYING, first_standing, take_step
from ftquad_ros.flight.setup import news_delay_of, rules_of, world_of
from ftquad_ros.flight.summary import Summary, summarize
from ftquad_ros.model.faults import health_at, schedule_of
from ftquad_ros.model.vehicle import Four
from ftquad_ros.model.world import sense
from ftquad_ros.scenario.scenario import Scenario


class Simulation:
    """Call `observe`, hand `seen` to the controller, and pass its answer to `step`."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.world, self.state = world_of(scenario)
        self.rules = rules_of(scenario, endless_hover=True)
        self.standing = first_standing(self.state)
        self.news_delay = news_delay_of(scenario)
        self.fallbacks = 0

    @property
    def time(self) -> float:
        return self.state.step / self.world.rate

    @property
    def flying(self) -> bool:
        return self.standing.verdict == FLYING

    def reschedule(self, scenario: Scenario) -> None:
        """Flies on under the faults of `scenario`."""
        self.scenario = scenario
        self.world = self.world._replace(schedule=schedule_of(scenario.faults))

    def observe(self, detour: Detour) -> None:
        time = self.time
        self.health = health_at(self.world.schedule, time)
        self.news = health_at(self.world.schedule, time - self.news_delay).effectiveness
        self.seen = sense(self.world, self.state, self.health)
        self.reference = reference_at(self.scenario.trajectory, detour, time)

    def step(self, command: Four, memory: Memory) -> None:
        self.fallbacks = memory.fallbacks
        self.state, self.standing = take_step(
            self.world,
            self.rules,
            self.state,
            self.standing,
            self.health,
            self.reference,
            command,
            memory,
        )

    def summary(self, wall_time: float) -> Summary:
        return summarize(self.world, self.standing, self.fallbacks, wall_time)
