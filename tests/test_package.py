"""The package as a whole: its layers, and its installation outside the checkout."""

import ast
import shutil
import subprocess
import sys
import tomllib
import venv
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

MAY_IMPORT = {
    "model": set(),
    "files": {"model"},
    "simulation": {"model"},
    "theory": {"model"},
    "couplings": {"model", "simulation", "theory"},
    "networks": {"model", "files", "simulation", "theory"},
    "awareness": {"model", "simulation", "theory"},
    "book": {"model", "simulation", "theory", "networks"},
}
PROGRAM = """
import importlib.util, mjplib, mjplib.book
assert not any(map(importlib.util.find_spec, ["IPython", "sphinx", "xarray", "ipywidgets"]))
sir = mjplib.catalogue.sir()
paths = mjplib.simulate(sir, [900, 100], [1, 2], size=1000, runs=400, seed=1)
limit = mjplib.fluid_limit(sir, [0.9, 0.1], [1, 2])
mjplib.book.style.use()
paths.plot(limit=limit)
mjplib.book.check.mean("id", "claim", predicted=limit.values, samples=paths.densities,
                       allowance=0.01, control=("no epidemic", 0))
assert mjplib.dataset("sfhh_degrees")["people"].sum() == 358
print(mjplib.__file__)
"""


@pytest.fixture(scope="module")
def project(root):
    return tomllib.loads((root / "pyproject.toml").read_text("utf-8"))["project"]


def test_imports_run_one_way(root):
    for path in root.glob("mjplib/*/**/*.py"):
        layer = path.relative_to(root).parts[1]
        nodes = list(ast.walk(ast.parse(path.read_text("utf-8"))))
        modules = [node.module for node in nodes if isinstance(node, ast.ImportFrom)]
        modules += [a.name for node in nodes if isinstance(node, ast.Import) for a in node.names]
        used = {f"{name}.".split(".")[1] for name in modules if name.startswith("mjplib")}
        assert used <= MAY_IMPORT[layer] | {layer}, path


def test_importing_loads_no_plotting_and_no_notebook(run_python):
    program = "import sys, mjplib; print({'matplotlib', 'IPython', 'xarray'} & set(sys.modules))"
    assert run_python(program) == "set()"


def test_a_simulation_loads_no_library_that_numba_does_not(run_python):
    program = """
import sys, numba
numba.njit(lambda: 0)()
before = set(sys.modules)
import mjplib
model = mjplib.catalogue.sir().with_parameters(beta=3)
mjplib.simulate(model, [90, 10], [1], size=100).mean()
new = {name.split(".")[0] for name in set(sys.modules) - before} - sys.stdlib_module_names
print(*sorted(name for name in new if not name.startswith(("mjplib", "_", "cython"))))
"""
    assert set(run_python(program).split()) <= {"lazy_loader", "numba", "numpy"}


def test_names_that_load_on_first_use_are_like_any_others(run_python):
    program = """
import pickle, mjplib
assert {"simulate", "Model", "catalogue", "__version__"} <= set(dir(mjplib))
assert not hasattr(mjplib, "simulat")
mjplib.euler = patched = object()
from mjplib import *
assert euler is patched and catalogue.sir().drift.shape == (2, 1)
assert pickle.loads(pickle.dumps(fluid_limit)) is mjplib.fluid_limit
print(all(name in globals() for name in mjplib.__all__))
"""
    assert run_python(program) == "True"


def declared_distributions(requirements):
    found, waiting = {}, list(map(Requirement, requirements))
    while waiting:
        requirement = waiting.pop()
        wanted = not requirement.marker or requirement.marker.evaluate({"extra": ""})
        if wanted and requirement.name not in found:
            found[requirement.name] = distribution = metadata.distribution(requirement.name)
            waiting += map(Requirement, distribution.requires or [])
    return found.values()


@pytest.mark.parametrize("route", ["wheel", "git"])
def test_it_installs_and_works_outside_the_checkout(route, root, project, tmp_path, run_python):
    if not shutil.which("git"):
        pytest.skip("git is not installed")
    source = tmp_path / "source"
    shutil.copytree(root, source, ignore=shutil.ignore_patterns(".*", "_build", "__pycache__"))

    def call(*command):
        subprocess.run(command, cwd=source, check=True, capture_output=True)

    pip = (sys.executable, "-m", "pip")
    offline = ("--no-deps", "--no-build-isolation", "--no-index")
    if route == "wheel":
        call(*pip, "wheel", *offline, "--wheel-dir", tmp_path, ".")
        target = next(tmp_path.glob("*.whl"))
    else:
        call("git", "init")
        call("git", "add", ".")
        call("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test")
        target = f"git+{source.as_uri()}"

    # A new environment that holds the declared dependencies alone, linked so as to need no network.
    venv.create(tmp_path / "env", symlinks=True)
    python = tmp_path / "env" / "bin" / "python"
    site = Path(run_python("import site; print(site.getsitepackages()[0])", python=python))
    call(*pip, "install", *offline, "--target", site, target)
    for distribution in declared_distributions(project["dependencies"]):
        for name in {file.parts[0] for file in distribution.files} - {"..", "__pycache__"}:
            if not (site / name).exists():
                (site / name).symlink_to(distribution.locate_file(name))
    shutil.rmtree(source)

    printed = run_python(PROGRAM, python=python, cwd=tmp_path, MPLBACKEND="Agg", PYTHONPATH="")
    assert printed.startswith("passed") and printed.endswith(str(site / "mjplib" / "__init__.py"))
