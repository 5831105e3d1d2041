"""The last word on the command, whoever the controller is."""

from ftquad_ros.autopilot.briefing import FaultSource, Policy
from ftquad_ros.jit import kernel
from ftquad_ros.model.vehicle import STOPPED, Four, Vehicle, hover_speed, with_rotor

WRITES = ("command",)
_PROBE = 0.5  # of hover speed


@kernel
def step(policy: Policy, vehicle: Vehicle, believed: Four, motors_cut: bool, command: Four) -> Four:
    """A rotor that is believed lost keeps turning, or it could never be seen to work again."""
    if motors_cut:
        return STOPPED
    if policy.fault_source == FaultSource.ESTIMATED:
        for rotor in range(4):
            if believed[rotor] == 0.0:
                command = with_rotor(command, rotor, _PROBE * hover_speed(vehicle))
    return command
