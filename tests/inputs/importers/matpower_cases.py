"""Small MATPOWER cases, and their DC optimal power flow as MATPOWER's manual states it."""

import cvxpy as cp
import numpy as np


def bus(number, load=0, kind=1, shunt=0):
    return [number, kind, load, 0, shunt, 0, 1, 1, 0, 230, 1, 1.1, 0.9]


def gen(at, most, least=0, status=1):
    return [at, 0, 0, 30, -30, 1, 100, status, most, least]


def branch(start, end, x=0.1, rating=0, tap=0, shift=0, status=1, angles=(-360, 360)):
    return [start, end, 0.01, x, 0, rating, 0, 0, tap, shift, status, *angles]


def dc_line(start, end, least, most, status=1, losses=(0, 0)):
    return [start, end, status, 0, 0, 0, 0, 1, 1, least, most, 0, 0, 0, 0, *losses]


def polynomial(*coefficients):
    return [2, 0, 0, len(coefficients), *coefficients]


def points(*pairs):
    return [1, 0, 0, len(pairs), *(number for pair in pairs for number in pair)]


def plain_case(**fields):
    """A triangle, in which the limit on line 1-3 keeps the cheap unit to 90 MW: 2,700 an hour."""
    return {
        "baseMVA": 100,
        "bus": [bus(1, kind=3), bus(2), bus(3, 150)],
        "gen": [gen(1, 200), gen(2, 200)],
        "branch": [branch(1, 2), branch(1, 3, rating=80), branch(2, 3)],
        "gencost": [polynomial(10, 0), polynomial(30, 0)],
    } | fields


def with_row(matrix, row, cost=None):
    case = plain_case()
    case[matrix] = [*case.get(matrix, []), row]
    case["gencost"] += [cost or polynomial(20, 0)] * (matrix == "gen")
    return case


def as_text(case):
    lines = ["function mpc = case3", "mpc.version = '2';"]
    for name, value in case.items():
        if isinstance(value, list):
            width = max(map(len, value), default=0)
            rows = ("\t".join(map(str, [*row, *[0] * (width - len(row))])) for row in value)
            value = "[\n" + "".join(f"\t{row};\n" for row in rows) + "]"
        lines.append(f"mpc.{name} = {value};")
    return "\n".join(lines) + "\n"


def write_case(folder, case):
    content = as_text(case) if isinstance(case, dict) else case
    (path := folder / "case.m").write_bytes(
        content.encode() if isinstance(content, str) else content
    )
    return path


def random_case(seed):
    """A ring with chords. Dear units at every bus can balance it, so it is always feasible."""
    rng = np.random.default_rng(seed)
    numbers = rng.choice(900, 6, replace=False) + 1
    ends = [*zip(numbers, np.roll(numbers, 1), strict=True)]
    ends += [rng.choice(numbers, 2, replace=False) for _ in range(3)]
    units = [_random_unit(rng, rng.choice(numbers)) for _ in range(7)]
    units += [(gen(at, 900, -900), points((-1, 40), (0, 0), (1, 90))) for at in numbers]
    return {
        "baseMVA": rng.choice([10, 100, 250]),
        "bus": [
            *(bus(at, rng.uniform(-30, 90), shunt=rng.choice([0, 4])) for at in numbers),
            bus(999, 50, kind=4),
        ],
        "gen": [*(row for row, _ in units), gen(999, 500)],
        "branch": [*(_random_branch(rng, *pair) for pair in ends), branch(999, numbers[0])],
        "gencost": [*(cost for _, cost in units), polynomial(1, 0)],
        "dcline": [dc_line(*numbers[:2], rng.uniform(-20, 10), 25, losses=(rng.choice([0, 1]), 0))],
    }


def _random_unit(rng, at):
    least = rng.choice([0, 0, 15, -40])
    most, price = least + rng.choice([0, 40, 120]), rng.uniform(5, 60)
    costs = [
        polynomial(price, 0),
        polynomial(0, rng.uniform(0, 0.2), price, rng.uniform(-50, 200)),
        polynomial(0),
        points((-10, 30), (20, 30 + 30 * price), (50, 30 + 70 * price)),
    ]
    return gen(at, most, least, status=int(rng.random() < 0.9)), costs[rng.integers(4)]


def _random_branch(rng, start, end):
    return branch(
        start,
        end,
        x=rng.uniform(0.05, 0.3) * rng.choice([1, 1, 1, 1, -0.1]),
        rating=rng.choice([0, 60, 90]),
        tap=rng.choice([0, 0.95, 1.1]),
        shift=rng.choice([0, 0, rng.uniform(-0.1, 0.1)]),
        status=int(rng.random() < 0.9),
        angles=[(-360, 360), (0, 0), (-4, 6), (0, 30)][rng.integers(4)],
    )


def least_cost(case):
    """Of one hour."""
    buses = {row[0]: row for row in case["bus"] if row[1] != 4}
    angle = {number: cp.Variable() for number in buses}
    surplus = {number: cp.Constant(-row[2] - row[4]) for number, row in buses.items()}
    cost, rules = 0, []
    for row, costs in zip(case["gen"], case["gencost"], strict=False):
        if row[7] > 0 and row[0] in buses:
            output = cp.Variable(bounds=[row[9], row[8]])
            surplus[row[0]] += output
            cost += _cost(costs, output)
    for start, end, _, x, _, rating, _, _, tap, shift, status, least, most in case["branch"]:
        if status and start in buses and end in buses:
            across = angle[start] - angle[end]
            flow = case["baseMVA"] * (across - np.radians(shift)) / (x * (tap or 1))
            surplus[start], surplus[end] = surplus[start] - flow, surplus[end] + flow
            rules += [cp.abs(flow) <= rating] if rating else []
            rules += [across >= np.radians(least)] if (least or most) and least > -360 else []
            rules += [across <= np.radians(most)] if (least or most) and most < 360 else []
    for row in (row for row in case.get("dcline", []) if row[2]):
        flow = cp.Variable(bounds=row[9:11])
        surplus[row[0]] -= flow
        surplus[row[1]] += flow - row[15] - row[16] * flow
    balances = [each == 0 for each in surplus.values()]
    return cp.Problem(cp.Minimize(cost), rules + balances).solve(cp.CLARABEL)


def _cost(row, output):
    if row[0] == 2:
        quadratic, linear, fixed = [0, 0, *row[4:]][-3:]
        return quadratic * cp.square(output) + linear * output + fixed
    x, y = np.array(row[4::2]), np.array(row[5::2])
    return cp.max(y[:-1] + cp.multiply(np.diff(y) / np.diff(x), output - x[:-1]))
