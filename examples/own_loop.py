"""Our simulator under a loop of your own: python examples/own_loop.py

Here our autopilot closes the loop, through a link that loses every fifth command.
"""

from itertools import count

from ftquad_ros import Autopilot, Simulator, load_scenario

scenario = load_scenario("one_rotor", overrides={"trajectory.lap_time": 8})
sim, pilot = Simulator(scenario), Autopilot(scenario)

now = sim.reset()
for step in count():
    wanted = pilot.step(
        now.time, now.gyro, now.accel, now.rotor_speeds, sim.fix, now.announced_effectiveness
    )
    if step % 5 != 4:
        received = wanted
    now = sim.step(received)
    if sim.done:
        break

print(sim.summary.outcome, f"and never more than {sim.summary.max_error:.2f} m off the path")
