# The tests on a real ROS 2, where the launch tests that .ci/run skips do run.
name: ROS 2

on: [push, pull_request]

permissions:
  contents: read

jobs:
  test:
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy]
    runs-on: ubuntu-latest
    container: ros:${{ matrix.distro }}
    timeout-minutes: 60
    defaults:
      run:
        shell: bash
    env:
      DEBIAN_FRONTEND: noninteractive
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/ftquad_ros

      - name: Install apt's packages
        run: |
          apt-get update
          apt-get install -y python3-venv
          rosdep update --rosdistro "$ROS_DISTRO"
          rosdep install --from-paths src --ignore-src -y

      - name: Build, and launch with apt's packages alone
        run: |
          source "/opt/ros/$ROS_DISTRO/setup.bash"
          colcon build
          source install/setup.bash
          export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST ROS_LOCALHOST_ONLY=1
          ros2 launch ftquad_ros one_rotor.launch.py sim.duration:=2 | tee flight.log
          grep -q completed flight.log

      - name: Add the optional packages as the manual says, and test
        env:
          # ROS's own plugins are tied to apt's pytest, which on Humble is too old for us.
          PYTEST_DISABLE_PLUGIN_AUTOLOAD: "1"
        run: |
          source install/setup.bash
          sed -n '/^<!-- .ci\/platforms/,/^```$/{/^[<`]/!p}' src/ftquad_ros/docs/install.md >recipe.sh
          source recipe.sh
          .venv/bin/pip install "pytest>=7"
          # Without these, tests would be skipped and the job would still pass.
          python3 -c "import launch_ros, numba, rclpy, rosbags"
          python3 -m pytest src/ftquad_ros/test
