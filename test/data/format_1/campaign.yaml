config: [hover, one_rotor]
set: {sim.duration: 0.02}
runs: 2
grid: {controller.metric: [full, s2]}
random: {faults.first.time: {uniform: [0, 0.01]}}
