"""Random inputs for the judges. Each is a function of its seed, and is made without kgsynth."""
