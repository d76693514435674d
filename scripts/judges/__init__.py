"""Has independent programs rule on what kgsynth writes. docs/testing.md says how to run them.

`drivers` asks those programs, `inputs` makes random inputs, `trial` holds the shared types, and `__main__`
runs the judges. Each other module is one judge: its trials, and a function `inputs` that lists their inputs.
"""
