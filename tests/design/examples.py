"""The worked examples of the sources, as a user types them."""

JOINT = {"diameter": "1 in", "pegs": 2, "peg_gravity": 0.73, "base_gravity": 0.43}
EXAMPLE_1 = {
    "diameter": "1 in",
    "pegs": 2,
    "tenon_thickness": "2 in",
    "side_thickness": "1.75 in",
    "end_distance": "3 in",
    "fyb": "12,600 psi",
    "fv": "1,650 psi",
    "fem": "1,547 psi",
    "fes": "930 psi",
    "fvm": "280 psi",
}
EXAMPLE_2 = EXAMPLE_1 | {
    "side_thickness": "2 in",
    "fyb": "7,871 psi",
    "fv": "1,410 psi",
    "fem": "1,954 psi",
    "fes": "1,213 psi",
    "fvm": "70 psi",
}
TENON = {"diameter": "3/4 in", "mor": "12,346 psi"}


def options(arguments):
    return [f"--{name.replace('_', '-')}={value}" for name, value in arguments.items()]
