"""From a problem file to a `RecourseProblem`."""

import copy
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from dispatch.arrays import Floats
from dispatch.distributions import Discrete, Marginals, Normal, Samples, Uniform
from dispatch.errors import InputError, Problems, suggest
from dispatch.inputs import problem_schema as schema
from dispatch.inputs.bundled import EXAMPLE_PROBLEM
from dispatch.inputs.hints import suggest_header
from dispatch.inputs.locate import Locator, checksum
from dispatch.inputs.nesting import require_shallow_values
from dispatch.inputs.overrides import SOURCE, apply_setting, flatten, key_path
from dispatch.inputs.toml_file import KeyPath, TomlFile, dotted, read_toml, validate
from dispatch.recourse.builder import Builder
from dispatch.recourse.problem import RecourseProblem, Tender
from dispatch.recourse.program import Program
from dispatch.tables import read_table


def load_problem(
    source: str | Path | Mapping[str, Any] | None = None, overrides: Mapping[str, Any] | None = None
) -> RecourseProblem:
    """Read a problem file, or a mapping with the same keys, or else the aircraft problem.

    `overrides` maps dotted keys to values: `{"estimator.sample_size": 400}`. Raises `InputError`.
    """
    require_shallow_values(overrides or {}, SOURCE)
    if isinstance(source, Mapping):
        require_shallow_values(source, "the problem")
        file = TomlFile("the problem", "", copy.deepcopy(dict(source)))
        folder, checksums = Path(), {}
    else:
        path = Path(source or EXAMPLE_PROBLEM)
        file, folder = read_toml(path, str(source or path.name)), path.parent
        checksums = {path.name: checksum(path, file.label)}
    for key, value in flatten(overrides or {}):
        apply_setting(schema.ProblemFile, file.content, key_path(key), value)
    content, problems = validate(schema.ProblemFile, file), Problems()
    locator, tenders = Locator(folder, content.files, {}), {}
    for name, tender in content.tenders.items():
        with problems.collect():
            demand = _demand(tender.demand, locator, file, ("tenders", name, "demand"))
            tenders[name] = Tender(tender.shortfall_cost, tender.surplus_cost, demand)
    _report_unknown_variables(content, file, problems)
    problems.raise_if_any()
    estimator = content.estimator
    return RecourseProblem(
        name=content.name or file.label,
        source=file.label,
        program=_program(content, file),
        variables=list(content.variables),
        constraints=list(content.constraints),
        tenders=tenders,
        family=estimator.distribution,
        kernel=estimator.kernel,
        bandwidth=estimator.bandwidth,
        sample_size=estimator.sample_size,
        seed=estimator.seed,
        checksums=checksums | locator.checksums,
    )


def _demand(
    demand: schema.Demand, locator: Locator, file: TomlFile, place: KeyPath
) -> Marginals | Floats:
    if demand.uniform:
        return Uniform(*np.array(demand.uniform)[:, None])
    if demand.normal:
        return Normal(*np.array(demand.normal)[:, None])
    if demand.values:
        return Discrete(Samples.of([np.array(demand.values)], [np.array(demand.probabilities)]))
    if demand.sample:
        return np.array(demand.sample)
    assert demand.file is not None and demand.column is not None
    table = read_table(locator.find_one(demand.file, file.label, dotted(place)), [demand.column])
    if (column := table.find(demand.column)) is None:
        message = f"There is no column '{demand.column}'."
        raise table.file.error(message, suggest_header(demand.column, table.columns))
    problems = Problems()
    values = table.numbers(column, problems)
    problems.raise_if_any()
    if np.isnan(values).all() or np.isinf(values).any():
        raise table.file.error("This is no sample.", "Give finite numbers.", column=column)
    return values[~np.isnan(values)]


def _report_unknown_variables(
    content: schema.ProblemFile, file: TomlFile, problems: Problems
) -> None:
    uses: dict[KeyPath, Iterable[str]] = {}
    uses |= {("products", at): product.of for at, product in enumerate(content.products)}
    uses |= {("constraints", name): row.terms for name, row in content.constraints.items()}
    uses |= {("tenders", name): row.terms for name, row in content.tenders.items()}
    for place, names in uses.items():
        for name in names:
            if name not in content.variables:
                advice = suggest(name, content.variables)
                problems.add(file.problem(place, f"There is no variable '{name}'.", advice))


def _program(content: schema.ProblemFile, file: TomlFile) -> Program:
    builder, variables = Builder(), content.variables.values()
    x = builder.variables([v.min for v in variables], [v.max for v in variables])
    builder.add_cost(x, [v.cost for v in variables], [v.quadratic_cost for v in variables])
    index = dict(zip(content.variables, x.tolist(), strict=True))

    def add_row(terms: Mapping[str, float], lower: float, upper: float) -> int:
        row = builder.rows(lower=[lower], upper=[upper], priced=True)
        builder.add(row, (list(terms.values()), np.array([index[name] for name in terms])))
        return int(row[0])

    for rule in content.constraints.values():
        add_row(rule.terms, *((rule.min, rule.max) if rule.equals is None else (rule.equals,) * 2))
    tenders = [add_row(tender.terms, -np.inf, np.inf) for tender in content.tenders.values()]
    program = builder.program(np.array(tenders))
    if not content.products:
        return program
    curvature = np.diag(program.quadratic)
    for product in content.products:
        first, second = (index[name] for name in product.of)
        curvature[first, second] += product.cost / 2
        curvature[second, first] += product.cost / 2
    if np.linalg.eigvalsh(curvature)[0] < -1e-10 * np.abs(curvature).max():
        remedy = "Lower these costs, or raise the variables' quadratic_cost."
        raise InputError(file.problem(("products",), "They make the cost non-convex.", remedy))
    return replace(program, quadratic=np.zeros(len(x)), coupling=csr_array(curvature))
