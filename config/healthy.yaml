# The paper's 15 s lap with four working rotors.
# That is what the defaults fly, so nothing is set here.
/**:
  ros__parameters: {}
