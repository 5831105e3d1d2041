"""The keys under `controller.estimator`."""

from typing import Annotated, NamedTuple

from ftquad_ros.settings.declaration import Key, section


@section("controller.estimator")
class Settings(NamedTuple):
    gyro_noise: Annotated[
        float, Key("The least gyro noise that it expects", "rad/s", (1e-4, 100))
    ] = 0.02
    accel_noise: Annotated[float, Key("The accelerometer's", "m/s²", (1e-3, 100))] = 0.2
    threshold: Annotated[float, Key("A jump, in standard deviations", "", (1, 1e3))] = 4.5
    least_loss: Annotated[float, Key("The least loss that it believes", "", (0.01, 0.8))] = 0.12
