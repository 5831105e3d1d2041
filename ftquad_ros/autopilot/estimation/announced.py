"""The plainest fault detector: it believes what it is told."""

from ftquad_ros.jit import kernel
from ftquad_ros.model.vehicle import Four

WRITES = ("believed",)


@kernel
def step(announced: Four) -> Four:
    return announced
