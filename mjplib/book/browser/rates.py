"""Print a model's rates as JavaScript: positions and numbers, and never the user's text."""

from mjplib.model.bounds import bounds_code
from mjplib.model.definition import Model
from mjplib.model.numeric import rate_code


def formulas(model: Model) -> str:
    """An object with the function ``rates(x, p, t)``, and ``bounds`` if they vary in time.

    The statements are those that Python runs, which ``script/numpy.js`` makes valid JavaScript. So
    the browser keeps the same rules on 0/0 and on sums that cancel.
    """
    names = [each.tree for each in model.transitions], model.species, list(model.parameters)
    functions = [_function("rates", model, rate_code(*names))]
    if model.depends_on_time:
        code = bounds_code(*names, frozenset(), in_box=False)
        functions.append(_function("bounds", model, code))
    return "{\n" + "".join(functions) + "}"


def _function(name: str, model: Model, code: tuple[list[str], list[str]]) -> str:
    statements, results = code
    arguments = [f"x{i} = x[{i}]" for i in range(len(model.species))]
    arguments += [f"p{i} = p[{i}]" for i in range(len(model.parameters))]
    lines = [f"const {statement};" for statement in arguments + statements]
    body = "\n    ".join([*lines, f"return [{', '.join(results)}];"])
    # Two minus signs together are a decrement in JavaScript.
    return f"  {name}(x, p, t) {{\n    {body.replace('--', '- -')}\n  }},\n"
